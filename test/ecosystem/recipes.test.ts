import http from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { z as sharedZod } from '@hono/zod-openapi';
import { defineError, httpError, shape } from 'errmatch';
import { registerErrorHandler } from 'errmatch/fastify';
import { registerErrorHandler as registerOnHono } from 'errmatch/hono';
import { errorMiddleware } from 'errmatch/koa';
import { describe, expect, test, vi } from 'vitest';
import { z } from 'zod';
import { HOSTS, serve } from '../support/hosts.js';
import { errorWith, handler, raise, recorder } from '../support/recording.js';
import { LIBRARIES, listen, versionsOf } from '../support/server.js';
import { blocksUnder, snippetFolder } from './guides.js';

const save = snippetFolder();

function load(code, quietly = true) {
  const quiet = 'createErrorHandler({ logger: { error() {}, warn() {}, info() {}, debug() {} },';
  return import(save(quietly ? code.replace('createErrorHandler({', quiet) : code));
}

test.each(HOSTS)("%s: one rule and a format keep an app's own code, status and body", async (host) => {
  const { errors, AppError } = await load(blocksUnder('migrating.md', 'your error class and your body')[0]);
  const routes = {
    'GET /orders/:id': () => raise(new AppError(404, 'NO_ORDER', 'No such order')),
    'GET /sync': () => raise(new AppError(503, 'SYNC', 'private words')),
  };
  const { send } = await serve(host, { errors, routes });
  expect([await send('GET /orders/7?a=1'), await send('GET /sync')]).toMatchObject([
    { status: 404, json: { code: 'NO_ORDER', message: 'No such order', path: '/orders/7' } },
    { status: 503, json: { code: 'SYNC', message: 'Sync' } },
  ]);
});

describe('the old handler', () => {
  const routes = { 'GET /': () => raise(new Error()) };
  const statusOf = async (host, setUp) => (await (await serve(host, { routes, ...setUp })).send('GET /')).status;
  const onFastify = (app) => app.setErrorHandler((_error, _request, reply) => reply.code(418).send());
  const onHono = (app) => app.onError((_error, c) => c.body(null, 418));

  test.each([
    ['express', { after: (app) => app.use((_error, _req, res, _next) => res.sendStatus(418)) }],
    [
      'koa',
      { before: (app) => app.use((ctx, next) => next().catch(() => Object.assign(ctx, { status: 418, body: 'Old' }))) },
    ],
    ['fastify', { before: (app) => void onFastify(app) }],
    ['hono', { after: onHono }],
  ])('wins on %s', async (host, setUp) => expect(await statusOf(host, setUp)).toBe(418));

  test.each([
    ['fastify', onFastify, registerErrorHandler],
    ['hono', onHono, registerOnHono],
  ])('loses on %s if it comes first', async (host, setOld, register) => {
    const before = (app) => void register(setOld(app), handler().errors);
    expect(await statusOf(host, { bare: true, before })).toBe(500);
  });
});

test("the recipe keeps zod's issues on @hono/zod-openapi", async () => {
  const { lines, logger } = recorder();
  vi.stubGlobal('testLogger', logger);
  const [code] = blocksUnder('migrating.md', 'hono with zod-openapi');
  const { app } = await load(code.replace('pinoLogger()', 'pinoLogger({ pino: testLogger })'), false);
  const query = sharedZod.object({ q: sharedZod.string() });
  app.openapi({ method: 'get', path: '/', request: { query }, responses: {} }, () => raise(new Error()));
  const response = await app.request('/');
  expect([response.status, await response.json()]).toEqual([
    422,
    { success: false, error: { name: 'ZodError', issues: query.safeParse({}).error.issues } },
  ]);
  expect(lines).toMatchObject([{ level: 40, problem: { status: 422 } }, { level: 30 }]);
});

test('the remedies for a single-page app and a proxy give problems', async () => {
  const broken = await listen(http.createServer((req) => req.socket.destroy()));
  const [code] = blocksUnder('migrating.md', 'a single-page app, and a proxy');
  const { send } = await serve('express', {
    after(app) {
      vi.stubGlobal('app', app);
    },
  });
  await load(code.replace('http://legacy', broken.origin));
  app.get('/{*page}', (_req, res) => res.send('The page'));
  const statuses = [await send('GET /legacy/a'), await send('GET /api/nothing'), await send('GET /about')];
  expect(statuses).toMatchObject([
    { json: { status: 502 } },
    { json: { code: 'route_not_found' } },
    { text: 'The page' },
  ]);
});

describe('AsyncLocalStorage', () => {
  async function start() {
    const { stream, lines } = recorder();
    vi.stubGlobal('testStream', stream);
    const [code] = blocksUnder('jobs.md', 'any other queue');
    return { lines, ...(await load(code.replace('}) }) });', '}) }, testStream) });'), false)) };
  }

  test("reaches a job's line, and the job is tried again", async () => {
    const { runJob, lines } = await start();
    const retryIn = vi.fn();
    await runJob('sync', () => Promise.reject(httpError(429, { headers: { 'retry-after': 5 } })), retryIn);
    await runJob('mail', () => Promise.reject(new TypeError()), retryIn);
    expect([lines.map(({ job }) => job), retryIn.mock.calls]).toEqual([['sync', 'mail'], [[5]]]);
  });

  test.each([
    ['express', (app, run) => app.use((_req, _res, next) => run(next))],
    ['fastify', (app, run) => void app.addHook('onRequest', (_request, _reply, done) => run(done))],
    ['koa', (app, run, errors) => app.use((_ctx, next) => run(next)).use(errorMiddleware(errors))],
    ['hono', (app, run) => app.use((_c, next) => run(next))],
    ['nest-express', (app, run) => app.use((_req, _res, next) => run(next))],
  ])("reaches a request's line on %s", async (host, use) => {
    const { storage, errors, lines } = await start();
    const before = (app) => void use(app, (next) => storage.run({ tenant: 'acme' }, next), errors);
    const routes = { 'GET /': () => sleep(1).then(() => raise(new Error())) };
    await (await serve(host, { errors, before, routes })).send('GET /');
    expect(lines).toMatchObject([{ tenant: 'acme', problem: { status: 500 } }]);
  });
});

// With a service and a project given, Google's formatter looks nothing up.
test("Google's and Elastic's formatters get a redacted Error", async () => {
  const { stream, lines } = recorder();
  vi.stubGlobal('testStream', stream);
  const [code] = blocksUnder('queries.md', 'log stacks');
  const captured = code
    .replace(/pino\((google|ecsFormat\(\))\)/g, 'pino($1, testStream)')
    .replace('{ serviceContext', '{ inihibitDiagnosticMessage: true, serviceContext');
  const { onGoogle, onElastic } = await load(captured, false);
  for (const errors of [onGoogle, onElastic]) errors.report(new TypeError('No price, token=abc123'));
  const stack = expect.stringMatching(/^TypeError: No price, token=\[redacted\]\n +at /);
  expect(lines).toMatchObject([
    { severity: 'ERROR', stack_trace: stack },
    { error: { type: 'TypeError', stack_trace: stack } },
  ]);
});

// The page's own tests run as tests of this file.
await load(
  blocksUnder('testing.md', 'testing')[0].replace("'fastify';", "'../../../../node_modules/fastify/fastify.js';"),
);

test.each(versionsOf('fastify'))("%s: the recipe keeps Fastify's own bodies", async (framework) => {
  const { errors } = await load(blocksUnder('migrating.md', "fastify's own body")[0]);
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
    const { errors } = await load(blocksUnder('responses.md', 'translations')[0]);
    const app = LIBRARIES.fastify();
    registerErrorHandler(app, errors);
    app.get('/', (_request, reply) => reply.header('vary', 'Origin') && raise(makeError()));
    return app.inject({ url: '/', headers: language ? { 'accept-language': language } : {} });
  }
  class OutOfStock extends defineError('out_of_stock', { status: 409, data: shape() }) {}
  const soldOut = () => new OutOfStock({ item: 'Kaffee & Kuchen' });

  test('translates the title and the detail', async () => {
    const response = await answer(soldOut, 'de-CH, en;q=0.5');
    expect(response.json()).toMatchObject({
      title: 'Ausverkauft',
      detail: 'Kaffee & Kuchen ist nicht mehr vorrätig.',
      code: 'out_of_stock',
    });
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
