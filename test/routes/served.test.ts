import { once } from 'node:events';
import { createReadStream } from 'node:fs';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { err, httpError, ok } from 'errmatch';
import { group, reply, route, versions } from 'errmatch/routes';
import * as v from 'valibot';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { raise, SECRET } from '../support/recording.js';
import { FRAMEWORKS, serve } from '../support/server.js';

const typed = (type, body, headers) => ({ headers: { 'content-type': type, ...headers }, body });
const JSON_TYPE = 'application/json';
const FORM = 'application/x-www-form-urlencoded';

describe.each(FRAMEWORKS)('%s', (framework) => {
  test('all issues come back in one 422', async () => {
    const options = {
      params: z.object({ id: z.coerce.number() }),
      query: v.object({ n: v.string() }),
      headers: z.object({ 'x-a': z.string().refine(async () => true) }),
      body: z.object({ b: z.number() }),
    };
    const app = await serve(framework, {
      table: [
        route('PUT /:id', options, ({ params, query, headers, body }) => ({
          ...params,
          ...query,
          ...headers,
          ...body,
        })),
      ],
    });
    const { json } = await app.send('PUT /x', { json: { b: SECRET } });
    expect(json.errors.map((issue) => issue.in + issue.pointer)).toEqual([
      'params#/id',
      'query#/n',
      'headers#/x-a',
      'body#/b',
    ]);
    expect(app.lines).toMatchObject([{ http: { route: '/:id' } }]);
    expect((await app.send('PUT /1?n=2', { json: { b: 4 }, headers: { 'X-A': '3' } })).json).toEqual({
      id: 1,
      n: '2',
      'x-a': '3',
      b: 4,
    });
    expect((await app.send('PUT /%E0')).json.code).toBe('malformed_url');
  });

  test("static segments win, every method is served, and the app's other routes stay", async () => {
    const named = (target) =>
      route(target, {}, ({ params }) => reply([target, params], { headers: { 'x-route': target } }));
    const table = [
      'GET /a/:x/c',
      'GET /a/b/:y',
      'GET /a/:id',
      'GET /a/new',
      'HEAD /a/new',
      'OPTIONS /a/:id',
      'PROPFIND /a/:id',
    ].map(named);
    const app = await serve(framework, { table, routes: { 'GET /plain': ({ send }) => send([]) } });
    const routeOf = async (target) => (await app.send(target)).headers['x-route'];
    expect(
      await Promise.all(['GET /a/b/c', 'GET /a/new', 'HEAD /a/new', 'OPTIONS /a/1', 'PROPFIND /a/1'].map(routeOf)),
    ).toEqual(['GET /a/b/:y', 'GET /a/new', 'HEAD /a/new', 'OPTIONS /a/:id', 'PROPFIND /a/:id']);
    expect((await app.send('GET /a/x%2525%2F')).json[1]).toEqual({ id: 'x%25/' });
    expect([(await app.send('GET /plain')).status, (await app.send('PUT /a/1')).headers.allow]).toEqual([
      200,
      'GET, HEAD, OPTIONS, PROPFIND',
    ]);
  });

  test.each([
    [() => reply('a,b', { status: 201, headers: { 'content-type': 'text/csv' } }), 201, 'text/csv', 'a,b'],
    [() => reply('text'), 200, JSON_TYPE, '"text"'],
    [
      () => reply({ a: 1 }, { headers: { 'content-type': 'application/hal+json' } }),
      200,
      'application/hal+json',
      '{"a":1}',
    ],
    [() => ok(reply(new Uint8Array([97]))), 200, 'application/octet-stream', 'a'],
    [async () => reply(Readable.from(['a', 'b'])), 200, 'application/octet-stream', 'ab'],
    [() => reply(undefined, { status: 303, headers: { location: '/' } }), 303, undefined, ''],
    [() => ({ '~errmatch': 'reply', status: 201 }), 200, JSON_TYPE, '{"~errmatch":"reply","status":201}'],
    [() => reply(new Uint8Array([97]).buffer), 200, 'application/octet-stream', 'a'],
    [() => reply(new Blob(['a'])), 200, 'application/octet-stream', 'a'],
    [() => new Response('a'), 500, 'application/problem+json', expect.any(String)],
    [() => httpError(403), 403, 'application/problem+json', expect.any(String)],
    [
      () => reply(createReadStream('no-such-file'), { headers: { a: '日本' } }),
      500,
      'application/problem+json',
      expect.any(String),
    ],
    [() => undefined, 204, undefined, ''],
  ])('%s', async (handler, status, type, text) => {
    const response = await (await serve(framework, { table: [route('GET /', {}, handler)] })).send('GET /');
    expect([response.status, response.headers['content-type']?.split(';')[0], response.text]).toEqual([
      status,
      type,
      text,
    ]);
  });

  describe.each([true, false])("bodies, with the app's own parser: %s", (parser) => {
    const body = {
      [JSON_TYPE]: z.any(),
      [FORM]: z.any(),
      'text/plain': z.string(),
      'application/x-bytes': (bytes) => (bytes[0] ? [...bytes] : raise(new Error(SECRET))),
    };
    const table = [
      route('POST /', { body, bodyLimit: 100 }, (context) => context.body),
      route('POST /optional', { body: z.object({}).optional() }, () => 'ok'),
    ];

    test.each([
      [typed('Application/JSON; Charset="UTF-8"', '\ufeff{"a":"é"}'), JSON_TYPE, { a: 'é' }],
      [typed('application/vnd.a+json', '[1]'), JSON_TYPE, [1]],
      [typed(JSON_TYPE, gzipSync('[1]'), { 'content-encoding': 'gzip' }), JSON_TYPE, [1]],
      [typed(FORM, 'a=1&a=%C3%A9&b=x+y'), FORM, { a: ['1', 'é'], b: 'x y' }],
      [typed('text/plain; charset=iso-8859-1', Buffer.from([0xe9])), 'text/plain', 'é'],
      [typed('text/plain', Buffer.from('\ufeffé', 'utf16le')), 'text/plain', 'é'],
      [typed('application/x-bytes', Buffer.from([1, 255])), 'application/x-bytes', [1, 255]],
    ])('accepts %j', async (request, type, value) => {
      expect((await (await serve(framework, { table, parser })).send('POST /', request)).json).toEqual({ type, value });
    });

    test.each([
      [typed(JSON_TYPE, `{"a":${SECRET}}`), 400],
      [typed(JSON_TYPE, ''), 400],
      [typed('text/plain', Buffer.from([0xe9])), 400],
      [typed('application/x-bytes', Buffer.from([0])), 400],
      [typed('text/plain', 'a', { 'content-encoding': 'gzip' }), 400],
      [typed(JSON_TYPE, JSON.stringify(['x'.repeat(100)])), 413],
      [typed('text/plain', 'x'.repeat(200), { 'transfer-encoding': 'chunked' }), 413],
      [typed('text/plain', gzipSync('x'.repeat(10_000)), { 'content-encoding': 'gzip' }), 413],
      [typed('text/plain; charset=bogus', 'a'), 415],
      [typed('text/plain', 'a', { 'content-encoding': 'bogus' }), 415],
      [{ body: 'a' }, 415],
    ])('refuses %j', async (request, status) => {
      const app = await serve(framework, { table, parser });
      const response = await app.send('POST /', request);
      expect([response.json.status, app.lines.length]).toEqual([status, 1]);
      expect(response.text + app.raw).not.toContain('CANARY');
    });

    test('a 415 lists what is accepted, a body may be optional, and __proto__ does no harm', async () => {
      const app = await serve(framework, { table, parser });
      expect((await app.send('POST /', typed('image/png', 'a'))).json.accepted).toEqual(Object.keys(body));
      expect((await app.send('POST /optional')).json).toBe('ok');
      for (const request of [
        typed(JSON_TYPE, '{"a":{"\\u005f_proto__":{"polluted":1}}}'),
        typed(FORM, '__proto__=polluted'),
      ]) {
        const { status, text } = await app.send('POST /', request);
        expect([status < 500, text.includes('polluted'), {}.polluted]).toEqual([true, false, undefined]);
      }
    });
  });

  test('a form in a declared charset, and JSON in UTF-16', async () => {
    const app = await serve(framework, {
      parser: false,
      table: [route('POST /', { body: { [FORM]: z.any(), [JSON_TYPE]: z.any() } }, ({ body }) => body.value)],
    });
    expect((await app.send('POST /', typed(`${FORM}; charset=iso-8859-1`, 'a=%E9'))).json).toEqual({ a: 'é' });
    expect((await app.send('POST /', typed(FORM, 'a=%E9'))).json.code).toBe('malformed_body');
    expect(
      (await app.send('POST /', typed(`${JSON_TYPE}; charset=utf-16le`, Buffer.from('["é"]', 'utf16le')))).json,
    ).toEqual(['é']);
  });

  test('providers run before the body is read', async () => {
    const app = await serve(framework, {
      parser: false,
      table: [route('POST /', { use: { user: () => err(httpError(401)) }, body: z.any() }, () => {})],
    });
    const socket = app.connect();
    socket.write('POST / HTTP/1.1\r\nHost: a\r\nContent-Type: application/json\r\nContent-Length: 99\r\n\r\n');
    expect(String(await once(socket, 'data'))).toMatch(/^HTTP\/1.1 401/);
    socket.destroy();
  });

  test.each([
    ['a success', () => 1, ['handled', 'after', 'close b', 'close a']],
    ['a failure', () => err(httpError(409)), ['handled', 'close b', 'close a']],
    ['a reply that cannot be sent', () => ({ id: 1n }), ['handled', 'close b', 'close a']],
  ])('work and clean-up after %s', async (_, result, expected) => {
    const events = [];
    const resource = (name) => (request, provided) => {
      request.defer(() => events.push(`close ${name}`));
      return Object.keys(provided);
    };
    const handler = ({ after, b }) => {
      after(() => sleep(5).then(() => events.push('after')));
      events.push(b[0] === 'a' && 'handled');
      return result();
    };
    await (
      await serve(framework, { table: [route('GET /', { use: { a: resource('a'), b: resource('b') } }, handler)] })
    ).send('GET /');
    await expect.poll(() => events).toEqual(expected);
  });

  test('clean-up waits for the handler when the client leaves', async () => {
    const events = [];
    const use = { db: (request) => request.defer(() => events.push('closed')) };
    const app = await serve(framework, {
      table: [route('GET /', { use }, () => sleep(80).then(() => events.push('handled')))],
    });
    const socket = app.connect();
    socket.write('GET / HTTP/1.1\r\nHost: a\r\n\r\n');
    await once(app.server, 'request');
    socket.destroy();
    await expect.poll(() => events).toEqual(['handled', 'closed']);
  });

  test("failing background work is logged with the request's ids", async () => {
    const app = await serve(framework, {
      table: [route('GET /:id', {}, ({ after }) => after(async () => err(new Error('mail is down'))))],
    });
    expect((await app.send('GET /1', { headers: { 'x-request-id': 'r1' } })).status).toBe(204);
    await expect
      .poll(() => app.lines)
      .toMatchObject([{ requestId: 'r1', http: { route: '/:id', sentStatus: 204 }, err: { message: 'mail is down' } }]);
  });

  test("versions explain themselves, and leave the app's other routes alone", async () => {
    const own = (app) =>
      app.get
        ? app.get('/api/own/items/:id', (_request, res) => res.send('own'))
        : app.use((ctx, next) => (ctx.path.includes('/own/') ? Object.assign(ctx, { body: 'own' }) : next()));
    const items = [route('GET /items/:id', {}, () => 1), route('GET /', {}, () => 1)];
    const app = await serve(framework, { table: group('/api', {}, [versions({ v1: items, v2: items })]), after: own });
    const codeOf = async (target) => (await app.send(target)).json.code;
    expect((await app.send('GET /api/v3/items/1')).json).toMatchObject({
      status: 404,
      code: 'unsupported_version',
      supported: ['v1', 'v2'],
    });
    expect(
      await Promise.all(
        [
          'GET /api/x1/items/1',
          'GET /api/v1/other',
          'GET /api/favicon.ico',
          'GET /v3/items/1',
          'PUT /api/v1/items/1',
        ].map(codeOf),
      ),
    ).toEqual(['invalid_version', 'route_not_found', 'route_not_found', 'route_not_found', 'method_not_allowed']);
    expect((await app.send('GET /api/own/items/1')).text).toBe('own');
  });
});
