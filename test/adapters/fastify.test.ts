import { once } from 'node:events';
import http2 from 'node:http2';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import cors5 from '@fastify/cors';
import rateLimit5 from '@fastify/rate-limit';
import { httpError, ok } from 'errmatch';
import { registerErrorHandler, resultHandler } from 'errmatch/fastify';
import cors4 from 'fastify4-cors';
import rateLimit4 from 'fastify4-rate-limit';
import { describe, expect, onTestFinished, test } from 'vitest';
import { errorWith, handler, raise, recorder, SECRET } from '../support/recording.js';
import { LIBRARIES, serve } from '../support/server.js';

const bug = () => raise(errorWith({ password: SECRET }, 'a bug'));
const object = (properties) => ({ type: 'object', properties, required: Object.keys(properties) });

async function* halfway() {
  yield '[';
  await sleep(10);
  bug();
}

describe.each([
  ['fastify', cors5, rateLimit5],
  ['fastify4', cors4, rateLimit4],
])('%s', (framework, cors, rateLimit) => {
  test('schemas: a request is a 422 that says where, and a response is a 500', async () => {
    const app = await serve(framework, {
      after(app) {
        app.get(
          '/in',
          {
            schema: {
              querystring: object({ n: { type: 'number' } }),
              response: { '4xx': object({ x: { type: 'string' } }) },
            },
          },
          bug,
        );
        app.get('/out', { schema: { response: { 200: object({ n: { type: 'number' } }) } } }, () => ({}));
      },
    });
    expect((await app.send('GET /in')).json.errors).toEqual([
      { pointer: '#/n', detail: "must have required property 'n'", code: 'required', in: 'query' },
    ]);
    expect((await app.send('GET /out')).json.status).toBe(500);
  });

  test("a response schema still filters a Result handler's value", async () => {
    const { errors } = handler();
    const app = LIBRARIES[framework]();
    app.addHook('onSend', async () => {});
    app.get(
      '/',
      { schema: { response: { 200: object({ n: { type: 'number' } }) } } },
      resultHandler(errors)(() => ok({ n: 1, hidden: 2 })),
    );
    app.get(
      '/own',
      resultHandler(errors)((_request, reply) => ok(void reply.send('own'))),
    );
    expect([(await app.inject('/')).body, (await app.inject('/own')).body]).toEqual(['{"n":1}', 'own']);
  });

  test('child plugins are covered, and inject works', async () => {
    const { errors, lines } = handler();
    const app = LIBRARIES[framework]();
    registerErrorHandler(app, errors);
    app.register(async (child) => child.register(async (inner) => inner.get('/:id', bug), { prefix: '/b' }), {
      prefix: '/a/:org',
    });
    expect((await app.inject('/a/1/b/2')).json()).toMatchObject({ status: 500, requestId: 'req-1' });
    expect(lines).toMatchObject([{ http: { route: '/a/:org/b/:id' } }]);
  });

  test('onSend hooks run on a problem; one that fails leaks nothing', async () => {
    const app = await serve(framework, {
      before: (app) =>
        app.addHook('onSend', async (request, reply) => {
          if (request.url !== '/bug') throw errorWith({ headers: { 'x-leak': 'yes' } }, 'hook secret');
          reply.header('x-hooked', 'yes');
        }),
      routes: { 'GET /bug': bug, 'GET /ok': ({ send }) => send({}), 'GET /both': () => raise(httpError(403)) },
    });
    expect((await app.send('GET /bug')).headers['x-hooked']).toBe('yes');
    for (const [path, status] of [
      ['/ok', 500],
      ['/both', 403],
    ]) {
      const { json, text, headers } = await app.send(`GET ${path}`);
      expect([json.status, text.includes('hook'), headers['x-leak']]).toEqual([status, false, undefined]);
    }
    expect(app.lines.map((line) => line.err.message)).toEqual(['a bug', 'hook secret', 'Forbidden', 'hook secret']);
  });

  test('a second reply from the route is no second failure', async () => {
    const route = async ({ send }) => [send(httpError(403)), { card: SECRET }][1];
    const app = await serve(framework, {
      before: (app) => app.addHook('onSend', () => sleep(5)),
      routes: { 'GET /': route },
    });
    expect([(await app.send('GET /')).json.status, app.lines.length]).toEqual([403, 1]);
  });

  test('a bad header behind an async hook is a 500', async () => {
    const app = await serve(framework, {
      before: (app) => app.addHook('onSend', async () => {}),
      routes: { 'GET /': ({ header, send }) => [header('a', 'b\nc'), send({})][1] },
    });
    expect((await app.send('GET /')).json.status).toBe(500);
  });

  test('a hijacked reply, and a web stream', async () => {
    const app = await serve(framework, {
      after(app) {
        app.get('/hijacked', async (_request, reply) => reply.hijack() && bug());
        app.get('/web', (_request, reply) =>
          reply.send(Readable.toWeb(Readable.from(halfway(), { objectMode: false }))),
        );
      },
    });
    expect([(await app.send('GET /hijacked')).json.status, (await app.send('GET /web')).cut]).toEqual([500, true]);
    expect(app.lines).toMatchObject([{ err: { message: 'a bug' } }, { err: { message: 'a bug' } }]);
  });

  test('early replies: a bad URL, and a bad body for no route', async () => {
    const app = await serve(framework, { routes: { 'GET /:id': bug } });
    expect((await app.send('GET /%E0')).json.code).toBe('malformed_url');
    expect(
      (await app.send('POST /a/b', { headers: { 'content-type': 'application/json' }, body: '{' })).json.code,
    ).toBe('route_not_found');
  });

  test.each(['earlier', 'later'])("the app's own not-found handler wins if it is set %s", async (when) => {
    const app = LIBRARIES[framework]();
    const own = () => app.setNotFoundHandler((_request, reply) => reply.send('own'));
    if (when === 'earlier') own();
    registerErrorHandler(app, handler().errors);
    if (when === 'later') own();
    expect((await app.inject('/x')).body).toBe('own');
  });

  describe.each(['', '/v1'])("under the prefix '%s', the app's own not-found handler runs with its hooks", (prefix) => {
    const preHandler = async (_request, reply) => void reply.header('x-hook', 'ran');
    const own = (app) => app.setNotFoundHandler({ preHandler }, (_request, reply) => reply.send('own'));
    const inPlugin = (app) => app.register(async (child) => void own(child));
    const ours = (app) => registerErrorHandler(app, handler().errors);
    const loaded = (app) => app.after();

    test.each([
      ['before', [own, ours]],
      ['after', [ours, own]],
      ['after loading', [ours, loaded, own]],
      ['in an earlier plugin', [(app) => void inPlugin(app), ours]],
      ['in a later plugin', [ours, inPlugin]],
    ])('set %s', async (_, steps) => {
      const app = LIBRARIES[framework]();
      const setUp = async (scope) => {
        for (const step of steps) {
          const result = step(scope);
          if (step === loaded) await result;
        }
      };
      if (prefix) app.register(setUp, { prefix });
      else await setUp(app);
      expect(await app.inject(`${prefix}/x`)).toMatchObject({ body: 'own', headers: { 'x-hook': 'ran' } });
    });
  });

  test("a later not-found handler gets its plugin's decorators, and a third is still refused", async () => {
    const app = LIBRARIES[framework]();
    registerErrorHandler(app, handler().errors);
    await app.register(async (child) => {
      child.decorateReply('page', 'index').setNotFoundHandler((_request, reply) => reply.send(reply.page));
    });
    expect(() => app.setNotFoundHandler(() => {})).toThrow('already set');
    expect((await app.inject('/x')).body).toBe('index');
  });

  test('routes that loaded before registerErrorHandler are covered', async () => {
    const { stream, lines, raw } = recorder();
    const app = LIBRARIES[framework]({ logger: { stream } });
    app.get('/root', bug);
    await app.register(async (child) => {
      child.get('/throw', bug).get('/late', async (_request, reply) => reply.send('ok') && bug());
      child.register(async (inner) => inner.addHook('onRequest', async () => bug()).get('/hook', () => 'ok'));
      child.register(async (inner) =>
        inner
          .setErrorHandler((error, { url }, reply) => (url === '/own' ? reply.send('own') : raise(error)))
          .get('/own', bug)
          .get('/rethrown', bug),
      );
    });
    registerErrorHandler(app, handler({ logger: undefined }).errors);
    const failing = ['/root', '/throw', '/hook', '/rethrown'];
    for (const path of failing) expect((await app.inject(path)).json().code).toBe('internal_server_error');
    expect([(await app.inject('/late')).body, (await app.inject('/own')).body]).toEqual(['ok', 'own']);
    expect(lines.filter((line) => line.err).map((line) => line.http?.path)).toEqual([...failing, '/late']);
    expect(raw.join()).not.toContain(SECRET);
  });

  test('a hook that fails on the problem of a plugin that registered errmatch again', async () => {
    const { errors } = handler();
    const app = LIBRARIES[framework]();
    registerErrorHandler(app, errors);
    app.register(async (child) => {
      registerErrorHandler(child, errors);
      child.get('/', { onSend: async () => bug() }, () => raise(httpError(403)));
    });
    expect((await app.inject('/')).json().status).toBe(403);
  });

  test('a wrong method is a 405 only where the constraints match', async () => {
    const strategy = (name) => ({
      name,
      storage() {
        const stored = new Map();
        return { get: (key) => stored.get(key) ?? null, set: (key, value) => stored.set(key, value) };
      },
      validate() {},
      deriveConstraint: (req) => req.headers[name],
    });
    const constraints = { tenant: strategy('tenant') };
    const app = LIBRARIES[framework](framework === 'fastify' ? { routerOptions: { constraints } } : { constraints });
    registerErrorHandler(app, handler().errors);
    app.addConstraintStrategy(strategy('region'));
    const cases = [
      ['version', '1.0.0', 'accept-version', '1.x'],
      ['host', /^a\./, 'host', 'a.example'],
      ['tenant', 'a', 'tenant', 'a'],
      ['region', 'eu', 'region', 'eu'],
    ];
    for (const [name, value] of cases) app.get(`/${name}/:id`, { constraints: { [name]: value } }, bug);
    for (const [name, , header, value] of cases) {
      const post = (sent) => app.inject({ method: 'POST', url: `/${name}/1`, headers: { [header]: sent } });
      expect([name, (await post(value)).headers.allow, (await post('9.x')).statusCode]).toEqual([
        name,
        'GET, HEAD',
        404,
      ]);
    }
  });

  test('the failure of a fetch Response, or of a stream for HEAD, is logged once and redacted', async () => {
    const { stream, lines, raw } = recorder();
    const bytes = (source) => Readable.from(source, { objectMode: false });
    const respond = (source) => new Response(Readable.toWeb(bytes(source)), { status: 201, headers: { a: 'b' } });
    const app = await serve(framework, {
      options: { logger: undefined },
      fastifyOptions: { logger: { stream } },
      after: (app) =>
        app
          .get('/whole', async () => respond(['[]']))
          .get('/half', async () => respond(halfway()))
          .get('/head', async () => bytes(halfway())),
    });
    expect(await app.send('GET /whole')).toMatchObject({ status: 201, text: '[]', headers: { a: 'b' } });
    expect((await app.send('GET /half')).cut).toBe(true);
    await app.send('HEAD /head');
    await expect
      .poll(() => lines.filter((line) => line.err).map((line) => line.http?.path))
      .toEqual(['/half', '/head']);
    expect(raw.join()).not.toContain(SECRET);
  });

  test('while closing, a request is a 503 problem', async () => {
    let closeApp;
    let finish;
    const app = await serve(framework, {
      before(app) {
        closeApp = () => app.close();
        app.addHook(
          'preClose',
          () =>
            new Promise((resolve) => {
              finish = resolve;
            }),
        );
      },
      routes: { 'GET /': bug },
    });
    const closed = closeApp();
    await expect.poll(() => finish).toBeDefined();
    expect((await app.send('GET /')).json.code).toBe('service_unavailable');
    finish();
    await closed;
  });

  test('@fastify/cors and @fastify/rate-limit', async () => {
    const app = await serve(framework, {
      before: (app) => app.register(cors).register(rateLimit, { max: 1 }),
      routes: { 'GET /a': bug },
    });
    const headers = { origin: 'http://a.example', 'access-control-request-method': 'GET' };
    const responses = [];
    for (const target of ['GET /a', 'GET /a', 'GET /b', 'OPTIONS /a'])
      responses.push(await app.send(target, { headers }));
    expect(responses.map((each) => [each.status, each.headers['access-control-allow-origin']])).toEqual([
      [500, '*'],
      [429, '*'],
      [404, '*'],
      [204, '*'],
    ]);
    expect(responses[1]).toMatchObject({
      json: { code: 'too_many_requests' },
      headers: { 'retry-after': expect.any(String) },
    });
  });

  test('with its logger on, each error is recorded once, redacted', async () => {
    const { stream, lines, raw } = recorder();
    const app = await serve(framework, {
      options: { logger: undefined },
      fastifyOptions: { logger: { stream } },
      after(app) {
        app.get('/throw', bug);
        app.get('/stream', (_request, reply) => reply.send(Readable.from(halfway())));
        app.get('/late', async (_request, reply) => reply.send('ok') && bug());
        app.get('/hook', { onSend: async () => bug() }, () => 'ok');
      },
    });
    for (const path of ['/throw', '/stream', '/late', '/hook']) await app.send(`GET ${path}`);
    await sleep(30);
    expect(lines.filter((line) => line.err).map((line) => [line.http?.path, line.err.type])).toEqual(
      ['/throw', '/stream', '/late', '/hook'].map((path) => [path, 'Error']),
    );
    expect(raw.filter((line) => line.includes(SECRET))).toEqual([]);
  });

  test('HTTP/2: a problem, a cut, and a client that leaves', async () => {
    const app = await serve(framework, {
      fastifyOptions: { http2: true },
      routes: {
        'GET /bug': bug,
        'GET /cut': ({ send }) => send(Readable.from(halfway())),
        'GET /slow': () => undefined,
      },
    });
    const session = http2.connect(app.origin);
    onTestFinished(() => session.destroy());
    const get = (path) => session.request({ ':path': path }).on('error', () => {});

    expect(JSON.parse(Buffer.concat(await get('/bug').toArray())).status).toBe(500);
    const cut = get('/cut').resume();
    await new Promise((resolve) => cut.on('close', resolve));
    expect(cut.rstCode).toBe(http2.constants.NGHTTP2_INTERNAL_ERROR);
    const slow = get('/slow');
    await once(app.server, 'request');
    slow.close(http2.constants.NGHTTP2_CANCEL);
    await expect.poll(() => app.lines.map((line) => line.level)).toEqual([50, 50, 20]);
  });
});
