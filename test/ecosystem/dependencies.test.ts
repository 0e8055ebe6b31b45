// Errors that real libraries really throw, against Debian's postgresql, mariadb-server and redis-server and local mocks.
// Select with -t 'library: case'. SPECIMEN_DUMP=<file> writes each error, its verdicts and its log line as JSON lines.
import { once } from 'node:events';
import { appendFileSync, writeFileSync } from 'node:fs';
import net from 'node:net';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { createEnv } from './dependencies/harness/env.js';
import { installGuard, refused } from './dependencies/harness/guard.js';
import { evidence, judge } from './dependencies/harness/judge.js';
import { scratchDir, service, stopServices } from './dependencies/harness/services.js';
import { specimens } from './dependencies/index.js';
import { CANARY, HOST } from './specimens/harness.js';

const dumpFile = process.env.SPECIMEN_DUMP;
const strays: string[] = [];

beforeAll(() => {
  if (dumpFile) writeFileSync(dumpFile, '');
  installGuard(scratchDir('home'));
  // Clients whose server was stopped under them complain later. That is no verdict on errmatch.
  for (const event of ['uncaughtException', 'unhandledRejection'])
    process.on(event, (error) => strays.push(String(error)));
});
afterAll(stopServices);

for (const specimen of specimens) {
  const { name, needs, make } = specimen;
  test(name, async () => {
    const env = createEnv(needs && { [needs]: await service(needs) });
    onTestFinished(env.close);
    let thrown;
    let verdicts;
    try {
      thrown = await make(env);
      verdicts = judge(specimen, env.response ?? env.errors.handle(thrown, { method: 'POST', url: '/x' }), env.lines);
    } catch (error) {
      verdicts = { harness: String(error?.stack) };
    }
    if (refused.length) verdicts.harness = `tried to reach ${refused.splice(0)}`;
    if (dumpFile)
      appendFileSync(
        dumpFile,
        `${JSON.stringify({ name, verdicts, ...evidence(thrown, env.lines), strays: strays.splice(0) })}\n`,
      );
    expect(verdicts).toEqual({});
  });
}

test('harness: refuses a port that was not opened for a specimen', async () => {
  const server = net.createServer().listen(0, HOST);
  onTestFinished(() => server.close());
  await once(server, 'listening');
  const { port } = server.address();
  expect(() => net.connect(port, HOST)).toThrow('is not ours');
  refused.length = 0;
});

test.each(['utf8', 'hex', 'base64'])('harness: finds each kind of fault, with the canary in %s', (encoding) => {
  const text = Buffer.from(`app:${CANARY}`).toString(encoding);
  const specimen = { want: [502], mustLog: 'ECONNREFUSED', mustSend: 'allow' };
  const line = JSON.stringify({ err: { key: text, stack: 'ECONNREFUSED' } });
  expect(judge(specimen, { status: 500, headers: { etag: text }, body: text }, [line])).toEqual({
    status: '500, want 502',
    header: 'no allow',
    leak: 'body, headers.etag, log.err.key',
    reason: 'the line lacks "ECONNREFUSED"',
  });
});
