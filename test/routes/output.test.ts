import { once } from 'node:events';
import { PassThrough, Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { ok, okAsync } from 'errmatch';
import { callRoute, group, reply, route } from 'errmatch/routes';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { z } from 'zod';
import { raise, SECRET } from '../support/recording.js';
import { FRAMEWORKS, serve } from '../support/server.js';

async function* chunks(...values) {
  for (const value of values) {
    await sleep(2);
    yield value instanceof Error ? raise(value) : value;
  }
}

describe.each(FRAMEWORKS)('%s', (framework) => {
  const get = async (handler, options = {}) => {
    const app = await serve(framework, {
      table: group('/', { validateResponse: true }, [route('GET /', options, handler)]),
    });
    return { app, ...(await app.send('GET /')) };
  };

  test('an async iterable or a generator is streamed', async () => {
    expect(
      await get(() => reply(chunks('a', Buffer.from('b')), { headers: { 'content-type': 'text/csv' } })),
    ).toMatchObject({
      text: 'ab',
      headers: { 'content-type': 'text/csv' },
    });
    expect((await get(() => reply(['a', 'b'].values()))).text).toBe('ab');
  });

  test.each([
    ['without reply()', () => chunks('a'), { status: 500, cut: false }],
    ['that fails at once', () => reply(chunks(new Error('x'))), { status: 500, cut: false }],
    ['that yields an object', () => reply(chunks({})), { status: 500, cut: false }],
    ['as a stream of objects', () => reply(Readable.from([{}])), { status: 500, cut: false }],
    ['as a stream that fails halfway', () => reply(Readable.from(chunks('a', new Error('x')))), { cut: true }],
    ['that fails halfway', () => reply(chunks('a', new Error('x'))), { cut: true }],
  ])('an async iterable %s', async (_, handler, expected) => {
    const { app, ...response } = await get(handler);
    expect(response).toMatchObject(expected);
    await expect.poll(() => app.lines).toMatchObject([{ problem: { status: 500 } }]);
  });

  test.each([
    ['HEAD', false],
    ['GET', true],
  ])('an endless stream is released after %s', async (method, leaves) => {
    const stream = new PassThrough({ objectMode: true });
    stream.write('a');
    const socket = (await serve(framework, { table: [route('GET /', {}, () => reply(stream))] })).connect();
    socket.write(`${method} / HTTP/1.1\r\nHost: a\r\n\r\n`);
    expect(String(await once(socket, 'data'))).toMatch(/^HTTP\/1.1 200/);
    if (leaves) socket.destroy();
    await expect.poll(() => stream.destroyed).toBe(true);
  });

  test.each([
    ['is complete', 'b', ['after', 'defer']],
    ['fails halfway', new Error('x'), ['defer']],
  ])('the work that a generator leaves, when its stream %s', async (_, last, expected) => {
    const done = [];
    async function* body({ request, after }) {
      after(() => done.push('after'));
      request.defer(() => done.push('defer'));
      yield* chunks('a', last);
    }
    const warned = vi.spyOn(process, 'emitWarning');
    onTestFinished(() => warned.mockRestore());
    await get((context) => reply(body(context)));
    await expect.poll(() => done).toEqual(expected);
    expect(warned.mock.calls.filter(([warning]) => /listeners/.test(warning))).toEqual([]);
  });

  test('a cookie is added to those that middleware set', async () => {
    const user = ({ native }) => void (native.res ?? native.raw.res)?.setHeader('set-cookie', 'a=1');
    const before = (app) =>
      void app.addHook?.('onRequest', async (_, response) => void response.header('set-cookie', 'a=1'));
    const table = [route('GET /', { use: { user } }, () => reply(1, { headers: { 'set-cookie': 'b=2' } }))];
    const app = await serve(framework, { table, before });
    expect((await app.send('GET /')).headers['set-cookie']).toEqual(['a=1', 'b=2']);
  });

  test.each([
    ['a promise', () => ok(1).map(async () => 2), 'is a promise'],
    ['a ResultAsync', () => ok(okAsync(1)), 'is a promise'],
    ['a reply', () => ok(reply(1, { headers: { 'set-cookie': SECRET } })), 'route table'],
  ])("%s as a Result handler's success is a 500", async (_, handler, message) => {
    const app = await serve(framework, { results: { 'GET /': [handler] } });
    expect((await app.send('GET /')).status).toBe(500);
    expect(app.lines[0].err.message).toContain(message);
  });

  test('a generator ends when the client leaves', async () => {
    let ended = false;
    async function* endless() {
      try {
        for (;;) yield sleep(2, 'a');
      } finally {
        ended = true;
      }
    }
    const socket = (await serve(framework, { table: [route('GET /', {}, () => reply(endless()))] })).connect();
    socket.write('GET / HTTP/1.1\r\nHost: a\r\n\r\n');
    await once(socket, 'data');
    socket.destroy();
    await expect.poll(() => ended).toBe(true);
  });

  test('validateResponse strips undeclared fields, and a mismatch is a 500', async () => {
    const response = z.object({ id: z.number() });
    const row = { id: 1, secret: SECRET };
    expect((await get(() => ok(row), { response })).json).toEqual({ id: 1 });
    expect(await get(() => reply(row, { status: 201 }), { response: { 'application/json': response } })).toMatchObject({
      status: 201,
      text: '{"id":1}',
    });
    expect((await get(() => row, { response, validateResponse: false })).json).toEqual(row);
    expect((await get(() => reply(undefined, { status: 304 }), { response })).status).toBe(304);
    const { app, status, text } = await get(() => ({ id: SECRET }), { response });
    expect([status, app.lines[0].err.message]).toEqual([500, expect.stringContaining('schema at #/id')]);
    expect(text + app.raw).not.toContain('CANARY');
  });
});

test('callRoute runs the response schema too', async () => {
  const options = { response: z.object({ id: z.number() }).refine(async () => true), validateResponse: true };
  expect(
    (
      await callRoute(
        route('GET /', options, () => ({ id: 1, extra: 2 })),
        'GET /',
      )
    ).value.body,
  ).toEqual({ id: 1 });
});

test('a route in which nothing is asynchronous answers without waiting', async () => {
  const ended = [];
  const before = (app) =>
    app.use((_req, res, next) => {
      next();
      ended.push(res.writableEnded);
    });
  const options = { use: { user: () => ok(1) }, params: z.object({ id: z.string() }), query: z.object({}) };
  await (await serve('express', { before, parser: false, table: [route('GET /:id', options, () => 1)] })).send(
    'GET /1',
  );
  expect(ended).toEqual([true]);
});
