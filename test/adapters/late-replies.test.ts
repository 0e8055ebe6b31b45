import { once } from 'node:events';
import http from 'node:http';
import { dirname } from 'node:path';
import { pipeline, Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { gunzipSync } from 'node:zlib';
import compression from 'compression';
import timeout from 'connect-timeout';
import { err, httpError, ok } from 'errmatch';
import { errorMiddleware, resultHandler } from 'errmatch/express';
import * as onFastify from 'errmatch/fastify';
import { route } from 'errmatch/routes';
import session from 'express-session';
import { describe, expect, test } from 'vitest';
import { handler, raise } from '../support/recording.js';
import { LIBRARIES, listen, serve, versionsOf } from '../support/server.js';

const bug = () => raise(new Error('a bug'));
const file = import.meta.filename;
const statuses = ({ lines }) => lines.map(({ problem }) => problem.status);

class SlowStore extends session.MemoryStore {
  set(id, data, done) {
    setTimeout(() => super.set(id, data, done), 30);
  }
}
const sessions = () => session({ secret: 'test', resave: false, saveUninitialized: true, store: new SlowStore() });

/** Holds the whole reply back, headers included. */
function delayEnd(_req, res, next) {
  const { end } = res;
  res.end = (...args) => setTimeout(() => end.apply(res, args), 30) && res;
  next();
}

test.each([...versionsOf('express'), ...versionsOf('koa')])(
  '%s: a problem passes middleware that restores res.end and calls it later',
  async (framework) => {
    const hold = (res) => {
      const { end } = res;
      res.end = (...args) => {
        res.end = end;
        setTimeout(() => res.end(...args), 20);
        setTimeout(() => res.end('a late reply'), 5);
      };
    };
    const app = await serve(framework, { routes: { 'GET /': ({ res }) => [hold(res), bug()] } });
    expect((await app.send('GET /')).json.status).toBe(500);
    expect(await app.send('HEAD /')).toMatchObject({ status: 500, cut: false });
  },
);

describe.each(versionsOf('express'))('%s', (framework) => {
  const express = LIBRARIES[framework];
  const gzip = { headers: { 'accept-encoding': 'gzip' } };
  const textOf = ({ headers, bytes }) => String(headers['content-encoding'] ? gunzipSync(bytes) : bytes);

  describe.each([
    ['express-session', () => [sessions()]],
    ['compression', () => [compression({ threshold: 0 })]],
    ['both', () => [compression({ threshold: 0 }), sessions()]],
    ['middleware that delays the headers too', () => [delayEnd]],
  ])('behind %s', (_, middleware) => {
    const start = (fn) => serve(framework, { before: (app) => app.use(middleware()).get('/', fn) });

    test.each([
      ['json', (res) => res.json({ a: 1 }), '{"a":1}'],
      ['write and end', (res) => [res.type('text').write('a'), res.end('b')], 'ab'],
    ])('a reply finished with %s arrives whole', async (_, reply, text) => {
      const app = await start((_req, res) => [reply(res), bug()]);
      const response = await app.send('GET /', gzip);
      expect([response.status, response.cut, textOf(response)]).toEqual([200, false, text]);
      expect(app.lines).toMatchObject([{ http: { sentStatus: 200 }, err: { message: 'a bug' } }]);
    });

    test('a problem arrives whole after a second error', async () => {
      const app = await start((_req, _res, next) => [next(httpError(401)), setImmediate(next, new Error('second'))]);
      expect(JSON.parse(textOf(await app.send('GET /', gzip))).status).toBe(401);
    });

    test('and after a failed pipeline', async () => {
      const app = await start((_req, res) => pipeline(new Readable({ read: bug }), res, () => {}));
      expect(JSON.parse(textOf(await app.send('GET /', gzip))).status).toBe(500);
    });

    test('half a reply is still cut', async () => {
      const app = await start((_req, res) => [res.type('text').write('a'), bug()]);
      expect((await app.send('GET /', gzip)).cut).toBe(true);
    });
  });

  test('with only errorMiddleware, a finished reply is whole and half a reply is cut', async () => {
    const app = express()
      .use(sessions())
      .get('/whole', (_req, res) => [res.json(1), bug()])
      .get('/half', (_req, res) => [res.write('a'), setTimeout(() => res.end(), 20), bug()])
      .use(errorMiddleware(handler().errors));
    const { send } = await listen(http.createServer(app));
    expect(await Promise.all([send('GET /whole'), send('GET /half')])).toMatchObject([
      { text: '1', cut: false },
      { cut: true },
    ]);
  });

  test('middleware that refuses a reply instead of ending it does not leave the client waiting', async () => {
    const refuse = (_req, res, next) => {
      const { end } = res;
      res.end = () => [Object.assign(res, { end }), setImmediate(next, new Error('not valid'))][0];
      next();
    };
    const app = await serve(framework, { before: (app) => app.use(refuse).get('/', (_req, res) => res.json(1)) });
    expect((await app.send('GET /')).json.status).toBe(500);
  });

  test('nor does middleware that drops a reply and passes the request on', async () => {
    const drop = (_req, res, next) => {
      const { end } = res;
      res.end = () => [Object.assign(res, { end }), setImmediate(next)][0];
      res.end();
    };
    const app = await serve(framework, { before: (app) => app.use(drop) });
    expect([(await app.send('GET /')).json.code, statuses(app)]).toEqual(['route_not_found', [404]]);
  });

  test.each([
    ['json', (res) => res.status(201).cookie('a', '1').json({})],
    ['redirect', (res) => res.redirect('/')],
    ['204', (res) => res.sendStatus(204)],
    ['writeHead', (res) => [res.writeHead(200).write('a'), res.end('b')]],
    ['sendFile', (res) => res.sendFile(file)],
    ['pipe', (res) => Readable.from(['a']).pipe(res)],
  ])('after a time-out, a late %s does nothing', async (_, reply) => {
    let late;
    const app = await serve(framework, {
      before: (app) =>
        app.get('/', timeout(10), (_req, res) => {
          late = () => reply(res);
        }),
    });
    expect((await app.send('GET /')).json.status).toBe(503);
    late();
    await sleep(30);
    expect(statuses(app)).toEqual([503]);
  });

  describe('a Result handler that replies later', () => {
    const withViews = (app) =>
      app.set('views', dirname(file)).engine('ts', (_file, _options, done) => setImmediate(done, null, '<p>'));
    const view = 'late-replies.test.ts';

    test.each([
      ['sendFile', (res) => ok(res.sendFile(file)), 200, 'import'],
      ['download', (res) => ok(res.download(file)), 200, 'import'],
      ['render', (res) => ok(res.render(view)), 200, '<p>'],
      ['render with a callback', (res) => ok(res.render(view, (_, html) => res.send(html))), 200, '<p>'],
      ['rendered text as the value', (res) => new Promise((r) => res.render(view, (_, h) => r(ok(h)))), 200, '"<p>"'],
      ['a missing file', (res) => ok(res.sendFile(`${file}.missing`)), 404, '{"type"'],
      ['a fallback', (res) => new Promise((r) => res.sendFile(`${file}.missing`, () => r(ok(1)))), 200, '1'],
    ])('%s', async (_, fn, status, start) => {
      const app = await serve(framework, { before: withViews, results: { 'GET /': [({ res }) => fn(res)] } });
      const response = await app.send('GET /');
      expect([response.status, response.text.slice(0, start.length)]).toEqual([status, start]);
    });

    test('in a route table', async () => {
      const table = [route('GET /', {}, ({ request }) => request.native.res.sendFile(file))];
      expect((await (await serve(framework, { table })).send('GET /')).text).toMatch(/^import/);
    });

    test('with nothing registered', async () => {
      const fromResult = resultHandler(handler().errors);
      const file200 = fromResult((_req, res) => ok(res.sendFile(file)));
      const piped = fromResult((_req, res) => ok(void Readable.from(['a']).pipe(res)));
      const { send } = await listen(http.createServer(express().get('/file', file200).get('/piped', piped)));
      expect([(await send('GET /file')).status, (await send('GET /piped')).text]).toEqual([200, 'a']);
    });

    test('is not confused by an earlier sendFile that passed the request on', async () => {
      const app = await serve(framework, {
        before: (app) => app.use((_req, res) => res.sendFile(dirname(file))),
        results: { 'GET /': [() => ok(1)] },
      });
      expect((await app.send('GET /')).text).toBe('1');
    });
  });
});

describe.each(versionsOf('fastify'))('%s', (framework) => {
  const slowHook = (app) => app.addHook('onSend', () => sleep(20));

  test.each([
    ['throws', { routes: { 'GET /': ({ send }) => [send({ a: 1 }), bug()] } }],
    ['rejects', { routes: { 'GET /': async ({ send }) => [send({ a: 1 }), bug()] } }],
    ['returns an Err', { results: { 'GET /': [({ send }) => [send({ a: 1 }), err(new Error('a bug'))][1]] } }],
  ])('a reply that a hook holds back is unchanged if the handler then %s', async (_, setUp) => {
    const app = await serve(framework, { before: slowHook, ...setUp });
    expect(await app.send('GET /')).toMatchObject({
      status: 200,
      json: { a: 1 },
      headers: { 'content-type': 'application/json; charset=utf-8' },
    });
    expect(app.lines).toMatchObject([{ http: { sentStatus: 200 }, err: { message: 'a bug' } }]);
  });

  test('a second reply does not change a problem that a hook holds back', async () => {
    const twice = (_request, reply) => void reply.send(httpError(503)).code(201).type('text/html').send('late');
    const app = await serve(framework, { before: slowHook, after: (app) => app.get('/', twice) });
    expect(await app.send('GET /')).toMatchObject({ status: 503, json: { status: 503 } });
  });

  test('a Result handler may reply through a decorator that sends later', async () => {
    const app = LIBRARIES[framework]().decorateReply('sendFile', function (name) {
      setImmediate(() => this.send(name));
    });
    const fromResult = onFastify.resultHandler(handler().errors);
    app.get(
      '/',
      fromResult((_request, reply) => ok(reply.sendFile('a'))),
    );
    expect((await app.inject('/')).body).toBe('a');
  });
});

describe.each([
  ['', undefined],
  [' and a slow hook', (app) => app.addHook('onSend', () => sleep(20))],
])("Fastify's handlerTimeout%s", (_, before) => {
  const aborted = ({ signal }) => once(signal, 'abort');

  test.each([
    ['an abort', ({ signal }) => sleep(10_000, 0, { signal }), [503]],
    ['the reason', (request) => aborted(request).then(() => request.signal.throwIfAborted()), [503]],
    ['a wrapped reason', (r) => aborted(r).then(() => raise(new Error('Failed', { cause: r.signal.reason }))), [503]],
    ['a late reply', (request) => aborted(request).then(() => ({ late: true })), [503]],
    ['a late status', (request, reply) => aborted(request).then(() => reply.code(201) && {}), [503]],
    ['a late raw reply', (_request, { raw }) => once(raw, 'close').then(() => void raw.writeHead(200).end()), [503]],
    ['a real bug', (request) => aborted(request).then(bug), [503, 500]],
  ])('followed by %s', async (_, fn, logged) => {
    const app = await serve('fastify', { before, after: (app) => app.get('/', { handlerTimeout: 10 }, fn) });
    expect(await app.send('GET /')).toMatchObject({ status: 503, json: { status: 503 } });
    await sleep(30);
    expect(statuses(app)).toEqual(logged);
  });
});

test.each(versionsOf('koa'))('%s: after a time-out, a late reply does nothing', async (framework) => {
  let late;
  const app = await serve(framework, {
    before: (app) => app.use((_ctx, next) => Promise.race([next(), sleep(10).then(() => raise(httpError(503)))])),
    routes: {
      'GET /': ({ res, send }) =>
        new Promise(() => {
          late = () => [send({}), res.writeHead(200).end('late')];
        }),
    },
  });
  expect((await app.send('GET /')).json.status).toBe(503);
  late();
  expect(statuses(app)).toEqual([503]);
});
