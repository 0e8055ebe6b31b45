import http from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { defineError, shape } from 'errmatch';
import { parseProblem } from 'errmatch/client';
import * as onExpress from 'errmatch/express';
import * as onFastify from 'errmatch/fastify';
import * as onFetch from 'errmatch/fetch';
import * as onHono from 'errmatch/hono';
import * as onKoa from 'errmatch/koa';
import * as onNest from 'errmatch/nest';
import * as onNode from 'errmatch/node';
import { describe, expect, test, vi } from 'vitest';
import { HOSTS, serve } from '../support/hosts.js';
import { handler, SECRET } from '../support/recording.js';
import { listen } from '../support/server.js';

class OutOfStock extends defineError('out_of_stock', { status: 409, data: shape() }) {}

const ADAPTERS = { express: onExpress, fastify: onFastify, koa: onKoa, hono: onHono, fetch: onFetch, nest: onNest };
const adapterOf = (host) => ADAPTERS[/^[a-z]+/.exec(host)[0]];

describe.each(HOSTS)('%s', (host) => {
  const { requestInfo } = adapterOf(host);

  test("each item's line belongs to the request, and the response is the app's", async () => {
    const { errors, lines } = handler({ context: () => ({ tenant: 'acme', item: 'none' }) });
    const failures = [new OutOfStock({ item: 'mouse' }), new TypeError('price is not a function')];
    const route = ({ native, send }) =>
      send(failures.map((error, item) => errors.capture(error, { request: requestInfo(native), context: { item } })));
    const app = await serve(host, { errors, routes: { 'GET /carts/:token': route } });
    const { status, json, text } = await app.send(`GET /carts/${SECRET}?a=1`, { headers: { 'x-request-id': 'r1' } });
    await app.idle();
    expect([status, json]).toMatchObject([200, [{ status: 409, item: 'mouse', requestId: 'r1' }, { status: 500 }]]);
    expect(text).not.toContain('price');
    expect(lines).toMatchObject(
      json.map(({ instance }, item) => ({
        problem: { instance, partial: true },
        http: { route: '/carts/:token', path: '/carts/[redacted]' },
        requestId: 'r1',
        context: { tenant: 'acme', item },
      })),
    );
    expect(lines.map(({ err }) => err.stack !== undefined)).toEqual([false, true]);
  });

  test.skipIf(host === 'fetch')('an id that is only on the response is found', async () => {
    const { errors } = handler();
    function route({ native, header, send }) {
      header('x-request-id', 'made-here');
      return send(errors.capture(new Error(), { request: requestInfo(native) }));
    }
    expect((await (await serve(host, { errors, routes: { 'GET /': route } })).send('GET /')).json.requestId).toBe(
      'made-here',
    );
  });

  test('an item that fails only because the client has left is a 499', async () => {
    const { errors } = handler();
    const problems = [];
    let client;
    async function route({ native, res, send }) {
      const request = requestInfo(native);
      const captureAbort = () => problems.push(errors.capture(AbortSignal.abort().reason, { request }).status);
      captureAbort();
      await new Promise((resolve) => res.once('close', resolve) && client.destroy());
      await sleep(5);
      captureAbort();
      return send([]);
    }
    const { origin } = await serve(host, { errors, routes: { 'GET /': route } });
    client = http.get(origin).on('error', () => {});
    await expect.poll(() => problems).toEqual([500, 499]);
  });

  test('requestInfo names a wrong argument', () => {
    expect(() => requestInfo({})).toThrow('errmatch: requestInfo: the argument must be');
  });
});

test("Node's own request can be described", async () => {
  const { errors, lines } = handler();
  const { send } = await listen(
    http.createServer((req, res) =>
      res.end(errors.capture(new Error(), { request: onNode.requestInfo(req) }).instance),
    ),
  );
  expect(lines.length === 0 && (await send('GET /a')).text).toBe(lines[0].problem.instance);
  expect(lines[0].http).toEqual({ method: 'GET', path: '/a' });
});

test('the problem is extended and translated, is never a page or formatted, and is safe to serialise', () => {
  const [onError, format] = [vi.fn(), vi.fn()];
  const localize = (_, { request }) => ({ language: request.headers['accept-language'], title: 'Ausverkauft' });
  const { errors, lines } = handler({ html: true, format, localize, onError, extend: () => ({ service: 'shop' }) });
  const circle = {};
  circle.self = circle;
  const request = { method: 'GET', url: '/', headers: { accept: 'text/html', 'accept-language': 'de' } };
  const problem = errors.capture(new OutOfStock({ left: 7n, circle }), { request });
  expect(JSON.parse(JSON.stringify(problem))).toMatchObject({ title: 'Ausverkauft', service: 'shop', left: '7' });
  expect([format.mock.calls, onError.mock.calls[0][0].partial, lines[0].faults[0].during]).toEqual([
    [],
    true,
    'data.circle',
  ]);
});

test('it needs no request, and other lines are not partial', () => {
  const { errors, lines } = handler();
  errors.capture(new Error());
  errors.report(new Error());
  errors.handle(new Error());
  expect(lines.map(({ problem }) => problem.partial)).toEqual([true, undefined, undefined]);
});

describe('parseProblem', () => {
  const problem = Object.freeze(handler().errors.capture(new OutOfStock({ item: 'mouse' })));

  test.each([problem, JSON.stringify(problem)])('gives the typed error for an item or an event: %#', async (value) => {
    expect(await parseProblem(value, [OutOfStock])).toMatchObject({
      code: 'out_of_stock',
      status: 409,
      data: { item: 'mouse' },
      problem,
    });
    expect((await parseProblem(value)).code).toBe('unknown_problem');
    expect(await parseProblem(value, { relay: [OutOfStock] })).toBeInstanceOf(OutOfStock);
  });

  test.each([undefined, null, 7, 'no problem', '[]', { id: 1 }, { title: 'A book', type: 'novel' }])(
    '%j is no problem',
    async (value) => {
      expect(await parseProblem(value, [OutOfStock])).toMatchObject({ code: 'invalid_response', status: undefined });
    },
  );
});

test('on Nest, an Express request may have a member that is named raw', async () => {
  const route = ({ native, send }) =>
    send({ route: onNest.requestInfo(Object.assign(native, { raw: 'the body' })).route });
  expect((await (await serve('nest-express', { routes: { 'GET /a': route } })).send('GET /a')).json).toEqual({
    route: '/a',
  });
});
