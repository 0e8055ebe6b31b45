import { Readable } from 'node:stream';
import { err, httpError, ok, P } from 'errmatch';
import { controller, group, type Reply, type RouteRequest, reply, route } from 'errmatch/routes';
import { expectTypeOf, test } from 'vitest';
import { z } from 'zod';

const Id = z.object({ id: z.coerce.number() });
const Item = z.object({ id: z.string(), name: z.string() });
const user = () => ({ allowed: [7], admin: true });

test('well-known headers need no cast', () => {
  expectTypeOf<RouteRequest['headers']['authorization']>().toEqualTypeOf<string | undefined>();
  route('GET /', {}, ({ headers }) => expectTypeOf(headers.cookie).toEqualTypeOf<string | undefined>());
});

test('a guard that is a function gets the typed input', () => {
  route(
    'GET /:id',
    { params: Id, use: { user }, when: ({ params, user }) => user.allowed.includes(params.id) },
    ({ params }) => expectTypeOf(params.id).toEqualTypeOf<number>(),
  );
  route(
    'POST /:id',
    {
      use: { url: (request: RouteRequest) => request.url },
      body: Item,
      when: ({ url, body, params }) => {
        expectTypeOf([url, body.name, params.id]).toEqualTypeOf<string[]>();
        return true;
      },
    },
    ({ url, body }) => expectTypeOf([url, body.name]).toEqualTypeOf<string[]>(),
  );
  group('/:org', { use: { user } }, [
    route('GET /', { when: ({ user, params }) => user.admin && params.org === 'a' }, () => 1),
  ]);
  // @ts-expect-error
  route('GET /:id', { params: Id, when: ({ params }) => params.idd > 1 }, () => 1);
  // @ts-expect-error: a promise is always truthy
  route('GET /', { when: async () => false }, () => 1);
});

test('P.when needs no cast, and its annotation is checked', () => {
  route('GET /:id', { params: Id, when: { params: { id: P.when((id) => id % 2 === 0) } } }, () => 1);
  route('GET /:id', { params: Id, when: { params: { id: P.when((id: number) => id > 1) } } }, () => 1);
  route(
    'GET /:id',
    { params: Id, use: { user }, when: P.when(({ user, params }) => user.allowed.includes(params.id)) },
    () => 1,
  );
});

test('a guard narrows the input', () => {
  route('GET /', { when: { query: { q: P.string } } }, ({ query }) => query.q.toUpperCase());
  route('GET /', { when: { headers: { 'X-Key': P.string } } }, ({ headers }) => headers['X-Key'].toUpperCase());
  route(
    'GET /',
    { query: z.object({ q: z.string().optional() }), when: { query: { q: P.string } } },
    ({ query }) => query.q.length,
  );
  route(
    'POST /',
    { body: { 'application/json': Id, 'text/csv': z.string() }, when: { body: { type: 'text/csv' } } },
    ({ body }) => expectTypeOf(body.value).toEqualTypeOf<string>(),
  );
  // @ts-expect-error: it may be missing
  route('GET /', { when: { query: { q: P.string.optional() } } }, ({ query }) => query.q.length);
  // @ts-expect-error: the guard says nothing about it
  route('GET /', { when: { query: { q: P.string } } }, ({ query }) => query.other.length);
});

test('a misspelt key in a guard is refused', () => {
  // @ts-expect-error
  route('GET /:id', { when: { params: { idd: '1' } } }, () => 1);
  // @ts-expect-error
  route('GET /:id', { when: { params: { id: '1', idd: '1' } } }, () => 1);
  // @ts-expect-error
  route('GET /:id', { when: { params: { id: '1' }, qeury: { a: '1' } } }, () => 1);
  // @ts-expect-error
  route('GET /', { use: { user }, when: { user: { admin: true, alowed: [7] } } }, () => 1);
  // @ts-expect-error
  route('POST /', { body: Item, when: { body: { id: 'a', nmae: 'a' } } }, () => 1);
  class One {
    get() {}
  }
  // @ts-expect-error
  controller('/', One, { routes: { get: ['GET /:id', { when: { params: { id: '1', idd: '1' } } }] } });
});

test("a group's parameters survive a route's schema, and may have a schema of their own", () => {
  group('/:org', {}, [
    route('GET /:id', { params: Id }, ({ params }) =>
      expectTypeOf([params.org, params.id] as const).toEqualTypeOf<readonly [string, number]>(),
    ),
  ]);
  group('/:id', { params: Id }, [
    route('GET /:tab', {}, ({ params }) =>
      expectTypeOf([params.tab, params.id] as const).toEqualTypeOf<readonly [string, number]>(),
    ),
    group('/:n', {}, [route('GET /', { params: z.object({ n: z.string() }) }, ({ params }) => params.id.toFixed())]),
  ]);
});

test('a handler may return an HttpError', () => {
  route('GET /', {}, () => err(httpError(404)));
  route('GET /', { response: Id }, ({ query }) => (query.a ? httpError(404) : { id: 1 }));
});

test("a reply's body must fit `response`", () => {
  route('GET /', { response: Item }, () => ok(reply({ id: 'a', name: 'b' }, { status: 201 })));
  route('GET /', { response: Item }, () => reply(undefined, { status: 304 }));
  route('GET /', { response: Item }, () => reply(Readable.from([])));
  route('GET /', { response: Item }, (): Reply => reply(1));
  route('GET /', { response: { 'application/json': Id, 'text/csv': z.string() } }, () => reply({ id: 1 }));
  // @ts-expect-error
  route('GET /', { response: Item }, () => reply({ id: 'a' }));
  // @ts-expect-error
  route('GET /', { response: Item }, async () => ok(reply({ id: 1, name: 'b' })));
  // @ts-expect-error
  route('GET /', { response: { 'application/json': Id } }, () => reply({ id: 'a' }));
});

test('a wildcard body has the media type that was sent', () => {
  route('POST /', { body: { 'image/*': (bytes: Uint8Array) => bytes } }, ({ body }) => body.mediaType.length);
});
