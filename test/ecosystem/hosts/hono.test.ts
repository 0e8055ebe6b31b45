import { sValidator } from '@hono/standard-validator';
import { err, httpError } from 'errmatch';
import { registerErrorHandler, resultResponder, validationHook } from 'errmatch/hono';
import { Hono } from 'hono';
import { Hono as OldestHono } from 'hono-oldest';
import * as v from 'valibot';
import { expect, test } from 'vitest';
import { handler, raise } from '../../support/recording.js';

test('the oldest Hono that the package accepts', async () => {
  const { errors, lines } = handler();
  const app = new OldestHono();
  app.use((c, next) => c.header('cache-control', 'max-age=60') ?? next());
  app.get('/items/:id', () => raise('text'));
  app.put('/items/:id', (c) => resultResponder(errors)(c, err(httpError(403))));
  app.post('/items/:id', (c) => c.req.json());
  registerErrorHandler(app, errors);
  for (const [method, status] of Object.entries({ GET: 500, PUT: 403, POST: 400, DELETE: 405 })) {
    const response = await app.request('/items/1', { method, body: method === 'POST' ? '{' : undefined });
    expect([(await response.json()).status, response.headers.get('cache-control')]).toEqual([status, 'no-store']);
  }
  expect(lines.map(({ http }) => http.route)).toEqual(['/items/:id', '/items/:id', '/items/:id', undefined]);
});

test('validationHook with the Standard Schema middleware', async () => {
  const app = new Hono().get('/', sValidator('query', v.object({ page: v.string() }), validationHook));
  registerErrorHandler(app, handler().errors);
  expect(await (await app.request('/')).json()).toMatchObject({
    status: 422,
    errors: [{ pointer: '#/page', in: 'query' }],
  });
});
