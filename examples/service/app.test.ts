import { PGlite } from '@electric-sql/pglite';
import { recordLines } from 'errmatch/testing';
import Fastify from 'fastify';
import { afterAll, beforeEach, expect, test } from 'vitest';
import { createApp, errors } from './app.js';
import { order } from './client.js';
import { TABLES } from './domain/database.js';

const db = new PGlite();
await db.exec(`${TABLES}
  insert into users (email, suspended) values ('ann@example.com', false), ('bob@example.com', true);
  insert into stock values ('mouse', 1500, 5);`);

const world = { isOpen: true, providerStatus: 201, providerDelay: 0 };
const provider = Fastify().post('/charges', (_request, reply) => {
  setTimeout(() => reply.code(world.providerStatus).send(), world.providerDelay);
});
const { lines } = recordLines(errors);
const app = await createApp({
  db,
  providerUrl: await provider.listen({ host: '127.0.0.1', port: 0 }),
  isOpen: () => world.isOpen,
});
const origin = await app.listen({ host: '127.0.0.1', port: 0 });

beforeEach(() => {
  Object.assign(world, { isOpen: true, providerStatus: 201, providerDelay: 0 });
  lines.length = 0;
});
afterAll(() => Promise.all([app.close(), provider.close(), db.close()]));

const MOUSE = { userId: 1, item: 'mouse', quantity: 1 };

test.each([
  [{ quantity: 9 }, {}, 'We have only 5.'],
  [{ quantity: 0 }, {}, 'Check #/quantity.'],
  [{ userId: 2 }, {}, 'Sign in again.'],
  [{}, { providerStatus: 402 }, 'Try another card.'],
  [{}, { isOpen: false }, 'Come back in 600 seconds.'],
  [{}, {}, 'Thank you.'],
])('the client explains an order with %j and %j', async (change, state, message) => {
  Object.assign(world, state);
  expect(await order(origin, { ...MOUSE, ...change })).toBe(message);
});

test('one error has another meaning on one route', async () => {
  expect((await app.inject('/users/9')).json()).toMatchObject({ status: 404, code: 'user_not_found', id: 9 });
  const ordered = await app.inject({ method: 'POST', url: '/orders', body: { ...MOUSE, userId: 9 } });
  expect(ordered.json()).toMatchObject({ status: 409, code: 'unknown_customer' });
});

test("a wrapped database error keeps the database's meaning", async () => {
  const response = await app.inject({ method: 'POST', url: '/users', body: { email: 'ann@example.com' } });
  expect(response.json()).toMatchObject({ status: 409, code: 'already_exists' });
  expect(lines).toMatchObject([{ err: { type: 'DbError', cause: { code: '23505' } } }]);
});

test.each([
  [{ providerStatus: 401 }, 502],
  [{ providerDelay: 1500 }, 504],
])('a provider with %j gives a %i', async (state, status) => {
  Object.assign(world, state);
  expect((await app.inject({ method: 'POST', url: '/orders', body: MOUSE })).statusCode).toBe(status);
});

test('the document lists the problems of an order', async () => {
  const { responses } = (await app.inject('/openapi.json')).json().paths['/orders'].post;
  expect(Object.keys(responses)).toEqual(['201', '402', '403', '409', '422', '503']);
  expect(JSON.stringify(responses[409])).toMatch(/unknown_customer.*out_of_stock/);
});
