import { execFileSync } from 'node:child_process';
import http from 'node:http';
import { describe, expect, test } from 'vitest';
import { blogRoutes } from '../examples/blog/routes.js';
import { noteRoutes } from '../examples/classes/routes.js';
import { createApp } from '../examples/existing-api/app.js';
import { ItemMessage, itemRoutes } from './support/item-routes.js';
import { recorder } from './support/recording.js';
import { FRAMEWORKS, listen, serve } from './support/server.js';
import { talk } from './support/socket.js';

test.each(['express', 'fastify', 'koa', 'hono'])('the demo shows each response below its log line on %s', (on) => {
  const output = execFileSync(process.execPath, ['--import', 'tsx', 'examples/shop/demo.ts', '--on', on], {
    encoding: 'utf8',
    timeout: 25_000,
  });
  const shown = [...output.matchAll(/^The client got (\d+)|^\{"level"/gm)].map(([, status]) => status ?? 'log');
  expect(shown).toEqual(['201', 'log', '409', 'log', '404', 'log', '422', 'log', '500']);
});

test('the demo of three services shows each response and its trail', () => {
  const output = execFileSync(process.execPath, ['--import', 'tsx', 'examples/services/demo.ts'], {
    encoding: 'utf8',
    timeout: 25_000,
  });
  const shown = [...output.matchAll(/^The customer got \d+|^ {2}\w+: POST \S+ \d+/gm)].map(([line]) => line.trim());
  expect(shown).toEqual([
    ...['The customer got 409', 'gateway: POST /checkout 409', 'orders: POST /orders 409', 'stock: POST /holds 409'],
    ...['The customer got 502', 'gateway: POST /checkout 502', 'orders: POST /orders 502', 'stock: POST /holds 500'],
  ]);
});

test('an existing API keeps its bodies and levels', async () => {
  const { logger, lines } = recorder();
  const { send } = await listen(http.createServer(createApp(logger)));
  const purchase = async (id, quantity) => (await send(`POST /items/${id}/purchase`, { json: { quantity } })).json;
  expect(await purchase(1, 9)).toEqual({
    error: 'insufficient_stock',
    status_code: 400,
    item_name: 'Laptop',
    requested: 9,
    available: 5,
  });
  expect(await purchase(2, 1)).toEqual({ error: 'http_error', status_code: 404, detail: 'Item not found' });
  expect(await purchase(1, 0)).toEqual({
    error: 'validation_error',
    status_code: 422,
    detail: [expect.objectContaining({ pointer: '#/quantity' })],
  });
  expect(await send('GET /report')).toMatchObject({
    headers: { 'content-type': 'application/json' },
    json: { error: 'internal_server_error', status_code: 500 },
  });
  expect(lines.map((line) => line.level)).toEqual([50, 40, 40, 50]);
});

describe.each(FRAMEWORKS)('%s', (framework) => {
  test('the blog', async () => {
    const { send } = await serve(framework, { table: blogRoutes() });
    const as = (name, json) => ({ headers: { authorization: `Bearer ${name}` }, json });
    expect((await send('POST /posts', { json: {} })).json.code).toBe('sign_in_required');
    expect(await send('POST /posts', as('writer', { title: 'Hello' }))).toMatchObject({
      status: 201,
      headers: { location: '/posts/1' },
    });
    expect((await send('POST /posts/1/comments', as('admin', { text: 'Hi' }))).status).toBe(201);
    expect((await send('GET /posts')).json).toMatchObject([
      { title: 'Hello', comments: [{ author: 'admin', text: 'Hi' }] },
    ]);
    expect((await send('DELETE /posts/1', as('writer'))).json.code).toBe('admins_only');
    expect(await send('DELETE /posts/1', as('admin'))).toMatchObject({ status: 204, text: '' });
    expect((await send('GET /posts/1')).json).toMatchObject({ code: 'post_not_found', id: 1 });
  });

  test('items', async () => {
    const { send } = await serve(framework, { table: itemRoutes });
    const item = { name: 'Mouse', tags: ['a', 'b'] };
    const post = async (type, body) => (await send('POST /v2/items', { headers: { 'content-type': type }, body })).json;
    expect(await post('application/json', JSON.stringify(item))).toEqual(item);
    expect(await post('application/x-www-form-urlencoded', 'name=Mouse&tag=a&tag=b')).toEqual(item);
    expect(await post('application/x-protobuf', ItemMessage.encode(item).finish())).toEqual(item);
    expect((await post('application/x-protobuf', Buffer.from([10, 99]))).code).toBe('malformed_body');
    const bodies = await Promise.all(
      ['/v1/items/1', '/v2/items/1', '/v2/items/1000', '/v3/items/1', '/x1/items/1'].map(
        async (path) => (await send(`GET ${path}`)).json,
      ),
    );
    expect(bodies).toMatchObject([
      { item_id: 1 },
      { legacy: true },
      { legacy: false },
      { status: 404, code: 'unsupported_version' },
      { status: 400, code: 'invalid_version' },
    ]);
  });

  test('views and a controller', async () => {
    const app = await serve(framework, { table: noteRoutes(), sockets: true });
    const headers = { 'x-user': 'a' };
    expect((await app.send('GET /notes/n')).json.code).toBe('user_required');
    await app.send('PUT /notes/n', { headers, json: { text: 'Hi' } });
    expect([(await app.send('GET /notes/n', { headers })).json, (await app.send('GET /tools/count')).json]).toEqual([
      { text: 'Hi' },
      { notes: 1 },
    ]);
    expect([
      (await app.send('DELETE /notes/n', { headers })).status,
      (await app.send('POST /tools/clear')).status,
    ]).toEqual([204, 202]);
    expect((await app.send('GET /notes/n', { headers })).json.code).toBe('note_not_found');
    expect((await talk(app, '/tools/echo', { send: ['{"text":"Hi"}'], count: 1 })).received).toEqual(['{"text":"Hi"}']);
  });
});
