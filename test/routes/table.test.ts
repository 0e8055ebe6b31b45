import { createErrorHandler, defineError, err, httpError, ok, P } from 'errmatch';
import { mountRoutes } from 'errmatch/express';
import { callRoute, controller, group, reply, route, versions, view } from 'errmatch/routes';
import express from 'express';
import { expect, test, vi } from 'vitest';
import { z } from 'zod';

const none = () => {};
const mount = (...routes) => mountRoutes(express(), createErrorHandler(), routes);
const Id = z.object({ id: z.coerce.number() });

test.each([
  [
    () => mount(route('GET /a/:x', {}, none), group('/a', {}, [route('GET /:y', {}, none)])),
    '"GET /a/:x" and "GET /a/:y" are the same route',
  ],
  [
    () => mount(route('GET /:x', {}, none), route('GET /:y', { when: { query: { a: '1' } } }, none)),
    '"GET /:y" can never be reached, because "GET /:x"',
  ],
  [
    () =>
      mount(
        route('GET /', { when: { query: { a: P.string } } }, none),
        route('GET /', { when: { query: { a: '1' } } }, none),
      ),
    'can never be reached',
  ],
  [() => mount(route('GET /', { when: { user: 1 } }, none)), 'has "user" in its `when`'],
  [() => mount(group('/:id', {}, [route('GET /:id', {}, none)])), 'two parameters named "id"'],
  [() => mount(route('GET /:idd', { params: Id }, none)), 'has no parameter "id"'],
  [() => mount('GET /'), 'a route or a list of routes'],
  [() => route('get /', {}, none), 'an HTTP method in upper case'],
  [() => route('GET /files/*', {}, none), 'is not a path'],
  [() => route('GET /', { body: Id }, none), 'a GET request has no body'],
  [() => route('POST /', { body: { json: Id } }, none), 'for each media type'],
  [() => route('GET /', { use: { body: none } }, none), 'none of them named'],
  [() => route('GET /', { errors: [Error] }, none), 'a class from defineError'],
  [() => versions({ one: [] }), '"one" must be "v" and a number'],
  [() => view('/', class Empty {}), 'Empty serves no method'],
  [
    () =>
      view(
        '/',
        class Field {
          get = none;
        },
        { get: {} },
      ),
    'Field has no method "get"',
  ],
  [() => controller('/', class Orders {}, { routes: { list: 'GET /' } }), 'Orders has no method "list"'],
])('%s', (setUp, message) => {
  expect(setUp).toThrow(message);
});

test('a route runs with no server, and its providers can be replaced', async () => {
  const [real, work] = [vi.fn(), vi.fn()];
  const rename = route(
    'PUT /items/:id',
    { params: Id, body: z.object({ name: z.string() }), use: { db: real } },
    ({ params, body, db, after }) => {
      after(work);
      return ok(reply({ ...params, ...body, db }, { headers: { ETag: 1 } }));
    },
  );
  const result = await callRoute(rename, 'PUT /items/7', { body: { name: 'a' }, provide: { db: 'fake' } });
  expect(result.value).toEqual({ status: 200, headers: { etag: '1' }, body: { id: 7, name: 'a', db: 'fake' } });
  expect([real.mock.calls.length, work.mock.calls.length]).toEqual([0, 1]);
  expect((await callRoute(rename, 'PUT /items/x')).error.data.errors.map((issue) => issue.in)).toEqual([
    'params',
    'body',
  ]);
});

test('callRoute refuses the successes that a server would', async () => {
  const call = (value) =>
    callRoute(
      route('GET /', {}, () => value),
      'GET /',
    );
  const bytes = Buffer.from('a');
  for (const value of [ok(new Error('x')), reply(new Error('x')), bytes, new Response('a'), reply(new Response('a'))])
    expect((await call(value)).error).toBeInstanceOf(TypeError);
  expect((await call(reply(bytes))).value.body).toBe(bytes);
});

test('guards: the first match wins, and a provider runs once for all of them', async () => {
  const user = vi.fn((request) => ({ admin: request.headers.admin === 'yes' }));
  const table = group('/', { use: { user } }, [
    route(
      'POST /:id',
      { use: { again: user }, when: { user: { admin: true } }, body: z.object({ force: z.boolean() }) },
      () => 'admin',
    ),
    route('POST /:id', { params: Id, when: { params: { id: P.number.lt(1000) } } }, () => 'legacy'),
    route('POST /:slug', { when: { params: { slug: P.string.startsWith('s-') } } }, ({ params }) => params.slug),
  ]);
  const answer = async (path, options) =>
    (await callRoute(table, `POST ${path}`, options)).match(
      ({ body }) => body,
      ({ code }) => code,
    );
  expect(await answer('/s-1')).toBe('s-1');
  expect(user).toHaveBeenCalledOnce();
  expect(await answer('/1', { headers: { admin: 'yes' }, body: { force: true } })).toBe('admin');
  expect(await answer('/1', { headers: { admin: 'yes' }, body: {} })).toBe('validation_failed');
  expect([await answer('/1'), await answer('/1000'), await answer('/x')]).toEqual([
    'legacy',
    'route_not_found',
    'validation_failed',
  ]);
});

test("an inner provider of the same name does not switch off its group's", async () => {
  const table = group('/', { use: { user: () => err(httpError(401)) } }, [
    route('GET /', { use: { user: () => 'anyone' } }, none),
  ]);
  expect((await callRoute(table, 'GET /')).error.status).toBe(401);
});

test('a view has an instance for each request, and serves only the methods asked for', async () => {
  const Closed = defineError('closed', { status: 403 });
  class Counter {
    count = 0;
    async prepare({ query }) {
      return query.closed ? err(new Closed()) : ok();
    }
    get() {
      return ++this.count;
    }
    post() {}
  }
  const routes = view('/', Counter, { methods: ['get'] });
  expect(routes.map(({ method }) => method)).toEqual(['GET']);
  for (const _ of [1, 2]) expect((await callRoute(routes, 'GET /')).value.body).toBe(1);
  expect((await callRoute(routes, 'GET /?closed=1')).error).toBeInstanceOf(Closed);
});

test('a key that comes once is a list of one, if that is what the schema wants', async () => {
  const schema = z.object({ tag: z.array(z.string().min(2)), n: z.enum(['1']).optional() });
  const form = { 'content-type': 'application/x-www-form-urlencoded' };
  const search = route('POST /', { query: schema, body: { [form['content-type']]: schema } }, ({ query, body }) => [
    query,
    body.value,
  ]);
  const answer = (query) => callRoute(search, `POST /?${query}`, { headers: form, body: 'tag=cd' });
  expect((await answer('tag=ab&n=1')).value.body).toEqual([{ tag: ['ab'], n: '1' }, { tag: ['cd'] }]);
  expect((await answer('tag=a&n=2')).error.data.errors.map((issue) => issue.pointer)).toEqual(['#/n', '#/tag/0']);
});

test('an error that prepare or a decoder returns without err() still stops the request', async () => {
  const handler = vi.fn();
  class Guarded {
    prepare() {
      return httpError(401);
    }
    get() {
      handler();
    }
  }
  const upload = route('POST /', { body: { 'application/x-bytes': () => httpError(400) } }, handler);
  const request = { headers: { 'content-type': 'application/x-bytes' }, body: 'a' };
  expect((await callRoute(view('/', Guarded), 'GET /')).error.status).toBe(401);
  expect((await callRoute(upload, 'POST /', request)).error.status).toBe(400);
  expect(handler).not.toHaveBeenCalled();
});
