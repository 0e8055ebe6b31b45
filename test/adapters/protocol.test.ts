import { once } from 'node:events';
import http2 from 'node:http2';
import { PassThrough, Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { httpError } from 'errmatch';
import * as onKoa from 'errmatch/koa';
import { websocket } from 'errmatch/ws';
import { describe, expect, onTestFinished, test } from 'vitest';
import { handler, outcome, raise } from '../support/recording.js';
import { LIBRARIES, listen, serve } from '../support/server.js';

const refuse = (status, headers) => raise(httpError(status, { headers }));
const chat = [websocket('/chat', {}, () => {})];

test.each([
  [1.5, '2'],
  ['0.2', '1'],
  [-3, '0'],
  [30, '30'],
  [new Date(0), 'Thu, 01 Jan 1970 00:00:00 GMT'],
  ['Thu, 01 Jan 1970 00:00:00 GMT', 'Thu, 01 Jan 1970 00:00:00 GMT'],
  [Number.NaN, undefined],
  [Number.POSITIVE_INFINITY, undefined],
])('Retry-After %s is sent as %s', (given, sent) => {
  expect(outcome(httpError(429, { headers: { 'Retry-After': given } })).headers['retry-after']).toBe(sent);
});

const inPlace = (framework) => [
  `${framework} with errorMiddleware`,
  (setUp) => serve(framework, { ...setUp, before: (app) => app.use(onKoa.errorMiddleware(handler().errors)) }),
];
const APPS = [
  ...['express', 'express4', 'fastify', 'fastify4', 'koa', 'koa2'].map((name) => [name, (setUp) => serve(name, setUp)]),
  inPlace('koa'),
  inPlace('koa2'),
];

describe.each(APPS)('%s', (_, start) => {
  test.each([
    [416, 'bytes */10', 'bytes */10'],
    [416, 'bytes 0-1/10', undefined],
    [500, 'bytes */10', undefined],
  ])('a %i after Content-Range: %s', async (status, set, sent) => {
    const app = await start({ routes: { 'GET /': ({ header }) => [header('content-range', set), refuse(status)] } });
    expect((await app.send('GET /')).headers['content-range']).toBe(sent);
  });

  test("an error's cookie is added to earlier ones", async () => {
    const fail = () => refuse(403, { 'Set-Cookie': 'b=2' });
    const app = await start({
      routes: {
        'GET /framework': ({ header }) => [header('set-cookie', 'a=1'), fail()],
        'GET /raw': ({ res }) => [res.setHeader('set-cookie', ['a=1']), fail()],
      },
    });
    for (const path of ['/framework', '/raw'])
      expect((await app.send(`GET ${path}`)).headers['set-cookie']).toEqual(['a=1', 'b=2']);
  });

  test('Upgrade comes with Connection: upgrade, and a client can still ask to close', async () => {
    const app = await start({ table: chat });
    const kept = await app.send('GET /chat', { headers: { connection: 'keep-alive' } });
    expect(kept).toMatchObject({ status: 426, headers: { upgrade: 'websocket', connection: 'upgrade' } });
    const closed = await app.sendRaw('GET /chat HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n');
    expect(closed.head).toMatch(/connection: upgrade, close/i);
  });

  test('a refused WebSocket version is answered with ours', async () => {
    const app = await start({ table: chat, sockets: true });
    const headers = {
      connection: 'upgrade',
      upgrade: 'websocket',
      'sec-websocket-key': 'dGhlIHNhbXBsZSBub25jZQ==',
      'sec-websocket-version': '7',
    };
    expect((await app.send('GET /chat', { headers })).headers['sec-websocket-version']).toBe('13, 8');
  });

  test('a problem for HEAD has no body, even where Node would throw for one', async () => {
    const server = { rejectNonStandardBodyWrites: true };
    const app = await start({ routes: { 'GET /': () => refuse(403), 'POST /post': () => {} }, server });
    for (const [path, extra, status] of [
      ['/', '', 403],
      ['/nowhere', '', 404],
      ['/post', '', 405],
      ['/', 'Expect: magic\r\n', 417],
      ['/', 'Bad Header\r\n', 400],
    ]) {
      const response = await app.sendRaw(`HEAD ${path} HTTP/1.1\r\nHost: a\r\nConnection: close\r\n${extra}\r\n`);
      expect(response).toMatchObject({ status, text: '', head: expect.stringMatching(/content-length: [1-9]/i) });
    }
  });

  describe.each(['keep-alive', 'close'])('an upload (Connection: %s) can finish after a failure', (connection) => {
    const full = () => new Writable({ write: (_chunk, _encoding, done) => done(httpError(507)) });

    async function upload(read) {
      const app = await start({ parser: false, routes: { 'GET /': ({ res }) => read(res.req) } });
      // The client reads nothing until it has sent everything. No framework parses the body of a GET.
      const socket = app.connect();
      onTestFinished(() => socket.destroy());
      const size = 24 * 2 ** 20;
      socket.write(`GET / HTTP/1.1\r\nHost: a\r\nConnection: ${connection}\r\nContent-Length: ${size}\r\n\r\n`);
      const failure = await new Promise((resolve) => socket.write(Buffer.alloc(size), resolve));
      if (failure) throw failure;
      return String((await once(socket, 'data'))[0]).split(' ')[1];
    }

    test('piped to a stream that nobody reads', async () => {
      expect(await upload(async (req) => req.pipe(new PassThrough()) && refuse(507))).toBe('507');
    });

    test('piped to a stream that fails', async () => {
      expect(await upload((req) => once(req.pipe(full()), 'finish'))).toBe('507');
    });

    test('in a loop that throws', async () => {
      const read = async (req) => {
        for await (const _ of req) refuse(507);
      };
      expect(await upload(read)).toBe('507');
    });

    test('in a pipeline, whose destination is not told that the upload is complete', async () => {
      const destination = new PassThrough();
      let request;
      const read = async (req) => {
        request = req;
        pipeline(req, destination).catch(() => {});
        refuse(507);
      };
      expect(await upload(read)).toBe('507');
      await expect.poll(() => request.readableEnded).toBe(true);
      expect(destination.writableEnded).toBe(false);
    });
  });
});

describe.each(['fastify', 'fastify4', 'koa', 'koa2'])('%s on HTTP/2', (framework) => {
  const routes = {
    '/error': () => refuse(503, { 'keep-alive': 'timeout=1', connection: 'close', 'retry-after': ['1', '2'] }),
    '/earlier': (header) => [header('upgrade', 'h2c'), refuse(403)],
    '/success': (header) => [header('keep-alive', 'timeout=1'), 'ok'][1],
  };

  async function start() {
    if (framework.startsWith('fastify')) {
      const after = (app) =>
        app
          .addHook('onSend', async () => {})
          .get('/:name', async ({ url }, reply) => routes[url](reply.header.bind(reply)));
      return serve(framework, { fastifyOptions: { http2: true }, table: chat, after });
    }
    const { errors } = handler();
    const app = new LIBRARIES[framework]();
    onKoa.registerErrorHandler(app, errors);
    onKoa.mountRoutes(app, errors, chat);
    app.use((ctx) => Object.assign(ctx, { body: routes[ctx.path](ctx.set.bind(ctx)) }));
    return listen(http2.createServer(app.callback()));
  }

  test.each([
    ['/chat', 426],
    ['/error', 503],
    ['/earlier', 403],
    ['/success', 500],
  ])('%s has a connection-specific header, and is a %i', async (path, status) => {
    const session = http2.connect((await start()).origin);
    onTestFinished(() => session.destroy());
    expect(JSON.parse(Buffer.concat(await session.request({ ':path': path }).toArray())).status).toBe(status);
  });
});
