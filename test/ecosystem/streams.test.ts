import { execFileSync } from 'node:child_process';
import http from 'node:http';
import { httpError } from 'errmatch';
import { build } from 'esbuild';
import { chromium } from 'playwright-core';
import { expect, onTestFinished, test, vi } from 'vitest';
import { handler, raise, recorder } from '../support/recording.js';
import { listen, serve } from '../support/server.js';
import { blocksUnder, snippetFolder } from './guides.js';

const save = snippetFolder();
const root = new URL('../..', import.meta.url).pathname;

async function* askModel() {
  yield 'Once';
  throw new DOMException('The model is too slow', 'TimeoutError');
}

test("Chromium's EventSource receives the error event, and asks only once", async () => {
  const { logger, lines } = recorder();
  vi.stubGlobal('testLogger', logger);
  vi.stubGlobal('askModel', askModel);
  const [server] = blocksUnder('streams.md', 'an event stream fails half-way');
  const { app } = await import(save(server.replace('streamErrors: true', '$&, logger: testLogger')));
  const { origin } = await listen(http.createServer(app.get(['/', '/favicon.ico'], (_req, res) => res.send('<p>'))));

  const [client] = blocksUnder('streams.md', 'an event stream fails half-way', 'js');
  const contents = `${client}
    const words = [];
    events.onmessage = ({ data }) => words.push(data);
    function showError({ code, status, problem }) {
      globalThis.shown = { words, code, status, problem, state: events.readyState };
    }`;
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: root },
    bundle: true,
    write: false,
    tsconfig: `${root}tsconfig.json`,
  });

  const executablePath = process.env.CHROMIUM ?? execFileSync('which', ['chromium'], { encoding: 'utf8' }).trim();
  const browser = await chromium.launch({ executablePath, args: ['--disable-quic'] });
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.goto(origin);
  await page.addScriptTag({ content: outputFiles[0].text });
  const shown = await (await page.waitForFunction(() => globalThis.shown)).jsonValue();

  const printed = JSON.parse(
    /^data: (\{.*)/m.exec(blocksUnder('streams.md', 'an event stream fails half-way', 'text')[0])[1],
  );
  const CLOSED = 2;
  expect(shown).toMatchObject({
    words: ['"Once"'],
    status: 504,
    state: CLOSED,
    problem: { ...printed, instance: lines[0].problem.instance },
  });
  expect(lines).toHaveLength(1);
});

test.each([
  ['application/x-ndjson', '1\n', /^1\n\{"error":\{.*"status":403.*\}\}\n$/],
  ['text/event-stream', 'data: 1\n\n', /\n\nevent: error\ndata: \{.*"status":403.*\}\n\n$/],
])("the manual's function ends %s", async (type, chunk, expected) => {
  const { errors } = await import(save(blocksUnder('streams.md', 'other formats')[0]));
  const routes = { 'GET /': ({ res }) => res.type(type).write(chunk) && raise(httpError(403)) };
  const { send } = await serve('express', { errors: errors.with({ logger: recorder().logger }), routes });
  expect(await send('GET /')).toMatchObject({ cut: false, text: expect.stringMatching(expected) });
});

test("the manual's batch", async () => {
  const { errors, lines } = handler();
  const { send } = await serve('express', { errors, before: (app) => vi.stubGlobal('app', app) });
  vi.stubGlobal('errors', errors);
  vi.stubGlobal('reserveItem', async (item) => ({ item: item.toUpperCase() }));
  await import(save(blocksUnder('streams.md', 'one item of a batch fails')[0]));
  const { status, json } = await send('POST /reservations', { json: { items: ['pen', 7] } });
  expect([status, json]).toMatchObject([207, [{ reservation: { item: 'PEN' } }, { error: { status: 500 } }]]);
  expect(lines).toMatchObject([
    { problem: { instance: json[1].error.instance, partial: true }, context: { index: 1 } },
  ]);
});
