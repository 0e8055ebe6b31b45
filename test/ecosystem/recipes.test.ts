import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import http from 'node:http';
import { join } from 'node:path';
import { httpError } from 'errmatch';
import { registerErrorHandler } from 'errmatch/fastify';
import { afterAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { z } from 'zod';
import { errorWith, raise } from '../support/recording.js';
import { FRAMEWORKS, LIBRARIES, listen, versionsOf } from '../support/server.js';

const folder = join(import.meta.dirname, 'recipe-snippets');
afterAll(() => rmSync(folder, { recursive: true, force: true }));

/** The code blocks between a heading and the next one. */
function blocksUnder(page, heading, language = 'ts') {
  const sections = readFileSync(join(import.meta.dirname, '../../docs', page), 'utf8').split(/^#+ /m);
  const section = sections.find((text) => text.toLowerCase().startsWith(`${heading}\n`));
  return Array.from(section.matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, 'gms')), ([, code]) => code);
}

let saved = 0;
function load(code) {
  mkdirSync(folder, { recursive: true });
  const file = join(folder, `${saved++}.ts`);
  const quiet = 'createErrorHandler({ logger: { error() {}, warn() {}, info() {}, debug() {} },';
  writeFileSync(file, code.replace('createErrorHandler({', quiet));
  return import(file);
}

test.each(FRAMEWORKS)('%s: the app gives the same responses and access log after the migration', async (framework) => {
  const kind = framework.replace(/\d$/, '');
  const access = vi.spyOn(console, 'log').mockImplementation(() => {});
  vi.spyOn(console, 'error').mockImplementation(() => {});
  onTestFinished(() => vi.restoreAllMocks());

  async function observe(code) {
    access.mockClear();
    const withBug = code.replace(/throw new AppError\(404, 40401, .*\$\{(.*)\}/, "if ($1 === 'bug') null.x; $&");
    const { app } = await load(withBug.replace(`from '${kind}'`, `from '${framework}'`));
    await app.ready?.();
    const { send } = await listen(app.server ?? http.createServer(app.callback?.() ?? app));
    const responses = [];
    for (const path of ['/orders/7', '/orders/bug', '/nowhere?a=1']) {
      const { status, json, headers } = await send(`GET ${path}`);
      responses.push({ status, json, type: headers['content-type'].split(';')[0] });
    }
    await expect.poll(() => access.mock.calls.length).toBe(3);
    return { responses, log: access.mock.calls.map((call) => call.join(' ')) };
  }

  const [before, after] = blocksUnder('migrating.md', kind);
  const expected = await observe(before);
  expect(await observe(after)).toEqual(expected);
  expect(expected.log).toEqual(['GET /orders/7 404', 'GET /orders/bug 500', 'GET /nowhere?a=1 404']);
  const [shown] = blocksUnder('migrating.md', 'moving from a hand-written handler', 'json');
  expect(expected.responses[0].json).toEqual(JSON.parse(shown));
});

test.each(versionsOf('fastify'))("%s: the recipe keeps Fastify's own bodies", async (framework) => {
  const { errors } = await load(blocksUnder('migrating.md', "keeping fastify's own body")[0]);
  const [bare, ours] = [LIBRARIES[framework](), LIBRARIES[framework]()];
  registerErrorHandler(ours, errors);
  for (const app of [bare, ours]) {
    app.post('/', { schema: { body: { type: 'object', properties: { quantity: { type: 'integer' } } } } }, () => 1);
    app.get('/own', () => raise(errorWith({ statusCode: 409, code: 'SOLD' }, 'Sold out')));
    app.get('/http', () => raise(httpError(403, 'Not yours')));
    app.get('/bug', () => raise(errorWith({ statusCode: 500 })));
  }
  const post = (payload, type = 'application/json') => ({
    method: 'POST',
    url: '/',
    payload,
    headers: { 'content-type': type },
  });
  for (const request of [post('{"quantity":"x"}'), post('{'), post('a', 'a/b'), '/own', '/http', '/nowhere', '/']) {
    const [expected, actual] = [await bare.inject(request), await ours.inject(request)];
    expect([actual.statusCode, actual.json()]).toEqual([expected.statusCode, expected.json()]);
  }
  expect((await ours.inject(post('{"quantity":"x"}'))).json().message).toBe('body/quantity must be integer');
  expect((await ours.inject('/bug')).json().message).toBe('Internal Server Error');
});

describe('the i18next recipe', () => {
  async function answer(makeError, language) {
    const { errors, OutOfStock } = await load(blocksUnder('localisation.md', 'localisation')[0]);
    const app = LIBRARIES.fastify();
    registerErrorHandler(app, errors);
    app.get('/', (_request, reply) => reply.header('vary', 'Origin') && raise(makeError(OutOfStock)));
    return app.inject({ url: '/', headers: language ? { 'accept-language': language } : {} });
  }
  const soldOut = (OutOfStock) => new OutOfStock({ item: 'Kaffee & Kuchen' });

  test('gives the response that the page shows', async () => {
    const response = await answer(soldOut, 'de-CH, en;q=0.5');
    const { requestId, ...problem } = response.json();
    const [shown] = blocksUnder('localisation.md', 'localisation', 'json');
    expect({ ...problem, instance: 'urn:uuid:6f1c…' }).toEqual(JSON.parse(shown));
    expect(response.headers).toMatchObject({ 'content-language': 'de', vary: 'Origin, Accept-Language' });
  });

  test('translates the validation issues that it knows', async () => {
    const { error } = z.object({ a: z.number().min(1), b: z.email() }).safeParse({ a: 0, b: '' });
    expect((await answer(() => error, 'de')).json().errors).toMatchObject([
      { pointer: '#/a', code: 'too_small', detail: 'Der Wert ist zu klein.' },
      { pointer: '#/b', detail: 'Invalid email address' },
    ]);
  });

  test.each([
    [undefined, soldOut, 'Out of stock'],
    ['fr', soldOut, 'Out of stock'],
    ['en, de;q=0.5', soldOut, 'Out of stock'],
    ['de', () => httpError(403), 'Forbidden'],
  ])('leaves the problem alone for Accept-Language: %s and %s', async (language, makeError, title) => {
    const response = await answer(makeError, language);
    expect([response.json().title, response.headers['content-language']]).toEqual([title, undefined]);
  });
});
