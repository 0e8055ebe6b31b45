import { execFileSync } from 'node:child_process';
import { build } from 'esbuild';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { start } from '../../examples/shop/express.js';
import { handler } from '../support/recording.js';
import { listen } from '../support/server.js';

let browser;
beforeAll(async () => {
  const executablePath = process.env.CHROMIUM ?? execFileSync('which', ['chromium'], { encoding: 'utf8' }).trim();
  browser = await chromium.launch({ executablePath, args: ['--disable-quic'] });
});
afterAll(() => browser?.close());

const shop = async () => listen(await start(handler({ typeBase: '/errors#' }).errors));

test("the client runs in a browser, with the server's own definitions", async () => {
  const { outputFiles } = await build({
    stdin: {
      contents: "export * from 'errmatch/client'; export * from './examples/shop/errors.ts';",
      resolveDir: new URL('../..', import.meta.url).pathname,
    },
    bundle: true,
    write: false,
    platform: 'browser',
    globalName: 'shop',
    tsconfig: new URL('../../tsconfig.json', import.meta.url).pathname,
  });
  const page = await browser.newPage();
  await page.goto(`${(await shop()).origin}/errors`);
  await page.addScriptTag({ content: outputFiles[0].text });
  const results = await page.evaluate(() => {
    const { fetchResult, InsufficientStock, ItemNotFound } = globalThis.shop;
    const buy = (id, quantity, init) =>
      fetchResult(`/items/${id}/purchase`, {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body: JSON.stringify({ quantity }),
        errors: [InsufficientStock, ItemNotFound],
        ...init,
      }).match(
        (response) => response.json(),
        ({ code, data }) => ({ code, data }),
      );
    return Promise.all([
      buy(1, 1),
      buy(2, 1),
      buy(9, 1),
      buy(1, 0),
      buy(1, 1, { method: 'PUT' }),
      buy(1, 1, { signal: AbortSignal.abort() }),
    ]);
  });
  expect(results).toMatchObject([
    { left: 4 },
    { code: 'insufficient_stock', data: { item: 'Mouse', requested: 1, available: 0 } },
    { code: 'item_not_found', data: { id: '9' } },
    { code: 'validation_failed', data: { errors: [{ pointer: '#/quantity' }] } },
    { code: 'unknown_problem', data: { code: 'method_not_allowed' } },
    { code: 'aborted' },
  ]);
});

test("a problem's type leads to its explanation, which fits a phone and follows dark mode", async () => {
  const { origin, send } = await shop();
  const { type } = (await send('POST /items/2/purchase', { json: { quantity: 1 } })).json;
  const page = await browser.newPage({ viewport: { width: 320, height: 640 }, colorScheme: 'dark' });
  await page.goto(origin + type);
  expect(await page.locator(':target').innerText()).toContain('How many can be bought now.');
  expect(
    await page.evaluate(() => [document.documentElement.scrollWidth, getComputedStyle(document.body).backgroundColor]),
  ).toEqual([320, 'rgb(15, 19, 24)']);
});
