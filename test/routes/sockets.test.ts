import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { err, httpError, ok } from 'errmatch';
import { route } from 'errmatch/routes';
import { websocket } from 'errmatch/ws';
import { describe, expect, test, vi } from 'vitest';
import { z } from 'zod';
import { errorWith, raise } from '../support/recording.js';
import { FRAMEWORKS, serve } from '../support/server.js';
import { talk } from '../support/socket.js';

async function echo({ socket, messages }) {
  await sleep(10);
  for await (const message of messages) socket.send(JSON.stringify(message));
}

describe.each(FRAMEWORKS)('%s', (framework) => {
  const start = (...table) => serve(framework, { table, sockets: true });

  test('a failure before the upgrade is a problem response', async () => {
    const user = ({ headers }) => (headers.user ? ok(headers.user) : err(httpError(401)));
    const app = await start(
      websocket('/rooms/:id', { use: { user }, params: z.object({ id: z.coerce.number() }) }, echo),
    );
    expect(await talk(app, '/rooms/1')).toMatchObject({ status: 401, problem: { code: 'unauthorized' } });
    expect(await talk(app, '/rooms/x', { headers: { user: 'a' } })).toMatchObject({ status: 422 });
    expect(await talk(app, '/nowhere')).toMatchObject({ status: 404, problem: { code: 'route_not_found' } });
    expect(await app.send('GET /rooms/1')).toMatchObject({ json: { status: 426 }, headers: { upgrade: 'websocket' } });
    expect(
      (await app.send('GET /rooms/1', { headers: { user: 'a', connection: 'upgrade', upgrade: 'websocket' } })).json
        .status,
    ).toBe(400);
    expect(app.lines.map((line) => line.problem.status)).toEqual([401, 422, 404, 426, 400]);
  });

  test('another kind of upgrade is served as plain HTTP', async () => {
    const app = await start(
      websocket('/', {}, echo),
      route('POST /', { body: z.any() }, ({ body }) => body),
    );
    expect((await app.send('POST /', { json: [1], headers: { connection: 'upgrade', upgrade: 'h2c' } })).json).toEqual([
      1,
    ]);
  });

  test('no message is lost, and providers are cleaned up on close', async () => {
    const closed = vi.fn();
    const app = await start(websocket('/', { use: { db: (request) => request.defer(closed) } }, echo));
    const send = Array.from({ length: 500 }, (_, at) => String(at));
    expect(await talk(app, '/', { send, count: 500 })).toEqual({
      code: 1000,
      received: send.map((text) => `"${text}"`),
    });
    await expect.poll(() => closed.mock.calls.length).toBe(1);
    expect(app.lines).toEqual([]);
  });
});

test.each([
  ['an Err', {}, () => err(httpError(403)), 403, 1008],
  ['a bug', {}, () => raise(new Error('a bug')), 500, 1011],
  ['a listener that throws', {}, ({ socket }) => socket.on('message', () => raise(new Error('a bug'))), 500, 1011],
  ['a listener that rejects', {}, ({ socket }) => socket.on('message', async () => raise(httpError(429))), 429, 1013],
  ['a listener that returns an Err', {}, ({ socket }) => socket.on('message', () => err(httpError(403))), 403, 1008],
  [
    'an onmessage that rejects',
    {},
    ({ socket }) => Object.assign(socket, { onmessage: async () => raise(httpError(429)) }),
    429,
    1013,
  ],
  [
    "another socket's frame error",
    {},
    () => raise(errorWith({ code: 'WS_ERR_UNSUPPORTED_MESSAGE_LENGTH' })),
    500,
    1011,
  ],
  ['a message that is not valid', { message: z.number() }, echo, 422, 1008],
])('after the upgrade, %s is a problem message and a close code', async (_, options, handler, status, code) => {
  const app = await serve('express', { table: [websocket('/', options, handler)], sockets: true });
  const result = await talk(app, '/', { send: ['"text"'] });
  expect([result.code, result.received.map((text) => JSON.parse(text).status)]).toEqual([code, [status]]);
  expect(app.lines).toMatchObject([
    { problem: { instance: JSON.parse(result.received[0]).instance }, http: { sentStatus: 101 } },
  ]);
});

test.each([
  ['no JSON', '{', 1007, 400],
  ['not UTF-8', Buffer.from([0x22, 0xe9, 0x22]), 1007, 400],
  ['too deep', '[[[]]]', 1009, 413],
  ['too long a list', '[1,2,3]', 1009, 413],
  ['too large', 'x'.repeat(200), 1009, 413],
])('a message that is %s is logged once', async (_, message, code, status) => {
  const app = await serve('express', {
    table: [websocket('/', { message: z.any(), bodyLimit: 100, maxDepth: 2, maxItems: 2 }, echo)],
    sockets: true,
  });
  expect((await talk(app, '/', { send: [message] })).code).toBe(code);
  await sleep(40);
  expect(app.lines).toMatchObject([{ problem: { status } }]);
});

test('a connection closes when its loop ends, and otherwise stays until shutdown', async () => {
  const first = async ({ messages }) => {
    for await (const _ of messages) return;
  };
  const listening = ({ socket }) => socket.on('message', () => app.sockets.close());
  const app = await serve('express', {
    table: [websocket('/loop', {}, first), websocket('/listen', {}, listening)],
    sockets: true,
  });
  expect([
    (await talk(app, '/loop', { send: ['a'] })).code,
    (await talk(app, '/listen', { send: ['a'] })).code,
    app.lines,
  ]).toEqual([1000, 1001, []]);
});

test('a query string that is not UTF-8 is a 400 for a handler that reads it', async () => {
  const app = await serve('express', { table: [websocket('/', {}, ({ query }) => query.a)], sockets: true });
  expect(JSON.parse((await talk(app, '/?a=%E9')).received[0]).code).toBe('malformed_url');
});

const withSocket = (handler, options = {}) =>
  serve('express', { table: [websocket('/', options, handler)], sockets: true });

test('a listener hears every message while its handler waits, and can be removed', async () => {
  const removed = vi.fn();
  const app = await withSocket(async ({ socket }) => {
    socket.addEventListener('message', removed);
    socket.removeEventListener('message', removed);
    socket.on('message', (data) => socket.send(data));
    await once(socket, 'close');
  });
  const send = Array.from({ length: 200 }, (_, at) => String(at).padEnd(2000));
  expect(await talk(app, '/', { send, count: 200 })).toEqual({ code: 1000, received: send });
  expect(removed).not.toHaveBeenCalled();
});

test('after a failure, a listener gets no more messages', async () => {
  const listener = vi.fn(() => raise(httpError(401)));
  const app = await withSocket(({ socket }) => socket.on('message', listener));
  expect((await talk(app, '/', { send: ['a', 'b', 'c'] })).code).toBe(1008);
  expect([listener.mock.calls.length, app.lines.length]).toEqual([1, 1]);
});

test('an upgrade that is waiting for a provider at shutdown gets a 503', async () => {
  const app = await withSocket(echo, { use: { user: () => sleep(5).then(() => app.sockets.close()) } });
  expect(await talk(app, '/')).toMatchObject({ status: 503 });
});

test('the body of an upgrade request with very many headers is never read as a request', async () => {
  const inner = vi.fn();
  const app = await serve('express', {
    table: [websocket('/', {}, echo), route('GET /inner', {}, inner)],
    sockets: true,
  });
  const body = 'GET /inner HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n';
  const headers = `Host: a\r\nConnection: Upgrade\r\nUpgrade: h2c\r\n${'a: b\r\n'.repeat(1100)}`;
  const socket = app.connect();
  socket.write(`POST /outer HTTP/1.1\r\n${headers}Content-Length: ${body.length}\r\n\r\n${body}`);
  expect(String(await once(socket, 'data'))).toMatch(/^HTTP\/1.1 4/);
  await sleep(50);
  socket.destroy();
  expect(inner).not.toHaveBeenCalled();
});
