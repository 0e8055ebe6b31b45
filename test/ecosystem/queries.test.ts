import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createErrorHandler, httpError } from 'errmatch';
import { readProblem } from 'errmatch/client';
import { afterAll, describe, expect, onTestFinished, test } from 'vitest';
import { startServices } from '../../examples/services/start.js';
import { handler, recorder } from '../support/recording.js';

const root = join(import.meta.dirname, '../..');
const page = readFileSync(join(root, 'docs/queries.md'), 'utf8');
const blockUnder = (heading, language = 'sh') =>
  new RegExp(`^## ${heading}\n.*?^\`\`\`${language}\n(.*?)^\`\`\``, 'ms').exec(page)[1];

const folder = mkdtempSync(join(tmpdir(), 'errmatch-queries-'));
afterAll(() => rmSync(folder, { recursive: true, force: true }));

const DEPLOY = Date.parse('2026-03-01T12:00:00Z');
const TRACE = '4bf92f3577b34da6a3ce929d0e0e4736';

const noPrice = (item) => new Error(`No price for item ${item}`, { cause: new RangeError('The list is empty') });
const locked = () => new Error('The cart is locked');
const noCoupon = () => new TypeError('No coupon {é}\n\tin this shop');

/** Two releases, whose lines overlap in time and are not in order. */
function writeLog(formatTime = (time) => time) {
  let now = DEPLOY;
  const { raw, lines, logger } = recorder({ timestamp: () => `,"time":${JSON.stringify(formatTime(now))}` });
  const [old, next] = ['2.3.0', '2.4.0'].map((release) => createErrorHandler({ logger: logger.child({ release }) }));
  function fail(errors, offset, error, route, headers = {}) {
    now = DEPLOY + offset;
    errors.handle(error, { method: 'GET', url: route, route, headers });
  }
  for (let at = 0; at < 11; at++) fail(next, 1000, locked(), '/cart');
  fail(old, -1, locked(), '/cart');
  // On each of its routes, this fault is rarer than the one above.
  for (let at = 0; at < 30; at++) fail(next, at, noPrice(100 + at), `/${['orders', 'items', 'offers'][at % 3]}/:id`);
  fail(old, 0, noCoupon(), '/coupons', { 'x-request-id': 'req-7', traceparent: `00-${TRACE}-00f067aa0ba902b7-01` });
  for (let at = 0; at < 40; at++) fail(next, 2000, httpError(404), '/items/:id', { 'x-request-id': 'req-77' });
  const [cart, price, storm, coupon] = [0, 12, 41, 42].map((at) => lines[at]);
  return { written: raw.map((line) => line.trimEnd()), lines, cart, price, storm, coupon };
}

const { written, lines, cart, price, storm, coupon } = writeLog();
const noise = [
  'Listening on port 3000',
  '',
  'The fingerprint reader is ready',
  '"fingerprint"',
  '{ fingerprint: 1 }',
  '{"msg":"fingerprint","problem":"none"}',
  '{"msg":"fingerprint","stream":"orders","log":7}',
  '\0\0 fingerprint',
  written[0].slice(0, -20),
];
const mixed = written.flatMap((line, at) => [noise[at % noise.length], line]);

const STAMP = '2026-03-01T12:00:00.123456789Z';
const formats = {
  'a plain file': (line) => line,
  'docker logs --timestamps, with a TTY': (line) => `${STAMP} ${line}\r`,
  'docker compose logs': (line) => `\x1b[36mshop-1  | \x1b[0m${line}`,
  "Docker's json-file": (line) => JSON.stringify({ log: `${line}\n`, stream: 'stdout', time: STAMP }),
  'kubectl logs --prefix --timestamps': (line) => `[pod/shop-7d9c5b-x2x9z/shop] ${STAMP} ${line}`,
};

/** Runs a query as it is printed, except for the value on its first line. */
function run(heading, log, { value, source = 'problems app.log', edit = ['', ''] } = {}) {
  writeFileSync(join(folder, 'app.log'), log.join('\n'));
  const printed = blockUnder(heading)
    .replace('problems app.log', source)
    .replace(...edit);
  const query = value ? printed.replace(/^(\w+)='.*'/, `$1='${value}'`) : printed;
  const script = blockUnder('Read the log') + query;
  const { stdout, stderr, status } = spawnSync('sh', ['-c', script], { cwd: folder, encoding: 'utf8' });
  expect({ stderr, status }).toEqual({ stderr: '', status: 0 });
  return stdout;
}

const row = (count, { problem, msg, err }) =>
  `${count}\t${problem.fingerprint}\t${msg}\t${err.message.replace('\n\t', '\\n\\t')}\n`;

describe.each(Object.entries(formats))('%s', (name, format) => {
  const log = mixed.map(format);
  const source = name.includes('file') ? undefined : 'cat app.log | problems';
  const query = (heading, value) => run(heading, log, { value, source });

  test('one failure is found by each of its ids', () => {
    for (const value of [coupon.problem.instance, 'req-7', TRACE])
      expect(JSON.parse(query('Find one failure', value))).toEqual(coupon);
  });

  test('a fault is counted once across its routes and messages', () => {
    expect(query('What is failing most')).toBe(row(30, price) + row(12, cart) + row(1, coupon));
  });

  test('a fault is new if it has no line before the deploy', () => {
    expect(query('What is new since a deploy')).toBe(row(30, price) + row(1, coupon));
  });

  test('a fault belongs to a release if no other release has it', () => {
    const edit = /replace `(.*)` with\s`(.*)`/.exec(page).slice(1);
    expect(run('What is new since a deploy', log, { source, edit })).toBe(row(30, price));
  });

  test('a line in a storm leads to a stack', () => {
    expect([storm.problem.stacksOmitted, storm.err.stack]).toEqual([true, undefined]);
    const { err } = lines.findLast((line) => line.err.stack && line.err.message.startsWith('No price'));
    expect(query('Find the stack for a line', storm.problem.fingerprint)).toBe(
      `${err.stack}\nCaused by: ${err.cause.stack}\n`,
    );
  });
});

test('several files are read together', () => {
  expect(run('What is failing most', written, { source: 'problems app.log app.log' })).toBe(
    row(60, price) + row(24, cart) + row(2, coupon),
  );
});

test('the time may be an ISO string', () => {
  const iso = writeLog((time) => new Date(time).toISOString());
  expect(run('What is new since a deploy', iso.written)).toBe(row(30, iso.price) + row(1, iso.coupon));
});

test('the sample output is what the query prints', () => {
  const withoutHashes = (text) => text.replace(/\b[\da-f]{12}\b/g, '');
  expect(withoutHashes(run('What is failing most', written))).toContain(
    withoutHashes(blockUnder('What is failing most', 'text')),
  );
});

test("a customer's id leads through three services to the bug", async () => {
  const { raw, lines, logger } = recorder();
  const { url, stop } = await startServices(() => createErrorHandler({ logger }));
  onTestFinished(stop);
  const order = (item) =>
    fetch(`${url}/checkout`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ item, quantity: 2 }),
    });
  await order('mouse');
  const { instance } = await (await order('cable')).json();
  const log = [...mixed, ...raw.map((line) => line.trimEnd())];
  const trail = lines
    .slice(3)
    .reverse()
    .map(({ problem, msg, err }) => `${problem.instance}\t${msg}\t${err.message}\n`);
  expect([trail.length, run('Follow a failure across services', log, { value: instance })]).toEqual([
    3,
    trail.join(''),
  ]);
  expect(run('Follow a failure across services', log, { value: 'urn:uuid:unknown' })).toBe('');
});

test('the trail follows each of several calls that failed together', async () => {
  const { raw, lines, errors } = handler();
  const call = async (message) => {
    const { body, ...init } = errors.handle(new Error(message));
    return (await readProblem(new Response(body, init))).error;
  };
  errors.report([await call('No stock'), await call('No price')]);
  const printed = run(
    'Follow a failure across services',
    raw.map((line) => line.trimEnd()),
    { value: lines[2].problem.instance },
  );
  expect(
    printed
      .trimEnd()
      .split('\n')
      .map((row) => row.split('\t')[0]),
  ).toEqual([2, 0, 1].map((at) => lines[at].problem.instance));
});
