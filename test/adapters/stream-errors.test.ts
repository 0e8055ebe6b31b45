import { AsyncLocalStorage } from 'node:async_hooks';
import { once } from 'node:events';
import http from 'node:http';
import http2 from 'node:http2';
import { PassThrough, pipeline, Readable } from 'node:stream';
import { pipeline as pipelineAsync } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import compression from 'compression';
import { defineError, err } from 'errmatch';
import { resultHandler } from 'errmatch/express';
import { fetchHandler } from 'errmatch/fetch';
import { streamErrorHandler } from 'errmatch/hono';
import session from 'express-session';
import { stream as honoStream, streamSSE } from 'hono/streaming';
import { describe, expect, onTestFinished, test } from 'vitest';
import { HOSTS, serve } from '../support/hosts.js';
import { handler } from '../support/recording.js';

const SSE = 'text/event-stream';
const NDJSON = 'application/x-ndjson';
const ONE = 'data: one\n\n';
const asLine = (problem, { contentType }) =>
  contentType.includes('ndjson') ? `${JSON.stringify({ error: problem })}\n` : undefined;

async function* failing(chunks) {
  for (const chunk of chunks) yield Buffer.from(chunk);
  await sleep(30);
  throw new Error('The model is down');
}

async function writeAll(res, chunks) {
  for await (const chunk of failing(chunks)) res.write(chunk);
}

const setHeaders = (header, headers) => Object.entries(headers).map(([name, value]) => header(name, value));

/** Each takes the headers and the chunks, and returns a route. */
const WAYS = {
  sent:
    (headers, chunks) =>
    ({ header, send }) =>
      setHeaders(header, headers) && send(Readable.from(failing(chunks))),
  written:
    (headers, chunks) =>
    ({ res }) =>
      writeAll(res.writeHead(200, headers), chunks),
  'in a pipeline':
    (headers, chunks) =>
    ({ res }) =>
      pipelineAsync(Readable.from(failing(chunks)), res.writeHead(200, headers)),
  'from a generator':
    (headers, chunks) =>
    ({ res }) =>
      pipelineAsync(failing(chunks), res.writeHead(200, headers)),
  'from a web stream':
    (headers, chunks) =>
    ({ res }) =>
      pipelineAsync(ReadableStream.from(failing(chunks)), res.writeHead(200, headers)),
};

async function request(
  host,
  way,
  { streamErrors = true, headers = { 'content-type': SSE }, chunks = [ONE], ...setUp } = {},
) {
  const app = await serve(host, {
    options: { streamErrors },
    routes: { 'GET /': WAYS[way](headers, chunks) },
    ...setUp,
  });
  const response = await app.send('GET /', { headers: { 'accept-encoding': 'gzip' } });
  await app.idle();
  return { ...response, lines: app.lines };
}

function expectErrorEvent({ text, cut, lines }, before = ONE) {
  expect([cut, text.slice(0, before.length)]).toEqual([false, before]);
  const [, data] = /^event: error\ndata: (.*)\n\n$/.exec(text.slice(before.length));
  expect(lines).toMatchObject([{ problem: { instance: JSON.parse(data).instance }, http: { sentStatus: 200 } }]);
  expect(text).not.toContain('model');
}

function expectCut({ text = '', cut, lines }) {
  expect([cut, text.includes('instance'), lines.length]).toEqual([true, false, 1]);
}

describe.each(HOSTS)('%s', (host) => {
  const ways = host === 'hono' || host === 'fetch' ? ['sent'] : Object.keys(WAYS);

  describe.each(ways)('a stream that is %s', (way) => {
    test('ends with an error event', async () => expectErrorEvent(await request(host, way)));

    test("ends with the function's chunk", async () => {
      const { text, cut, lines } = await request(host, way, {
        streamErrors: asLine,
        headers: { 'content-type': NDJSON },
        chunks: ['1\n'],
      });
      expect([cut, lines.length]).toEqual([false, 1]);
      expect(
        text
          .trim()
          .split('\n')
          .map((line) => JSON.parse(line)),
      ).toMatchObject([1, { error: { instance: lines[0].problem.instance } }]);
    });

    test.each([
      ['the option is off', { streamErrors: false }],
      ['the type is another', { headers: { 'content-type': 'text/csv' } }],
      ['it is compressed', { headers: { 'content-type': SSE, 'content-encoding': 'br' } }],
      ['it has a length', { headers: { 'content-type': SSE, 'content-length': '900' } }],
      ['an event is half written', { chunks: [ONE, 'data: two\n'] }],
      [
        'a line is half written',
        { streamErrors: asLine, headers: { 'content-type': NDJSON }, chunks: ['1\n', '{"a"'] },
      ],
      ['the function returns nothing', { streamErrors: asLine }],
    ])('is cut if %s', async (_, setUp) => expectCut(await request(host, way, setUp)));
  });

  test('a function can end a format of its own', async () => {
    const setUp = {
      streamErrors: ({ code }) => `[${code}]`,
      headers: { 'content-type': 'text/plain' },
      chunks: ['Once upon'],
    };
    expect(await request(host, 'sent', setUp)).toMatchObject({ text: 'Once upon[internal_server_error]', cut: false });
  });

  test.each([() => undefined.x, () => 7, async () => 'late'])(
    'a function that fails is a fault in the one line: %s',
    async (streamErrors) => {
      const response = await request(host, 'sent', { streamErrors });
      expectCut(response);
      expect(response.lines[0].faults[0].during).toBe('streamErrors');
    },
  );

  test.each([true, () => 'last'])('successes are unchanged with %s', async (streamErrors) => {
    const routes = {
      'GET /events': ({ header, send }) =>
        setHeaders(header, { 'content-type': SSE }) && send(Readable.from([Buffer.from(ONE)])),
      'GET /json': ({ send }) => send({ a: 1 }),
    };
    const { send, lines } = await serve(host, { options: { streamErrors }, routes });
    expect([await send('GET /events'), await send('GET /json'), lines]).toMatchObject([
      { text: ONE, cut: false },
      { json: { a: 1 }, headers: { 'content-length': '7' } },
      [],
    ]);
  });

  test('a slow client gets all that was written, and then the event', async () => {
    const long = `data: ${'x'.repeat(8_000_000)}\n\n`;
    const source = new PassThrough();
    const route = ({ header, send }) => setHeaders(header, { 'content-type': SSE }) && send(source);
    const { origin, lines } = await serve(host, { options: { streamErrors: true }, routes: { 'GET /': route } });
    source.write(long);
    const [response] = await once(http.get(origin), 'response');
    source.destroy(new Error('The model is down'));
    await expect.poll(() => lines.length).toBe(1);
    expectErrorEvent({ text: Buffer.concat(await response.toArray()).toString(), cut: false, lines }, long);
  });

  test.skipIf(host === 'express' || host === 'express4' || host === 'nest-express')(
    'the source is stopped when the client leaves',
    async () => {
      const source = new PassThrough().on('error', () => {});
      const route = ({ header, send }) => setHeaders(header, { 'content-type': SSE }) && send(source);
      const { origin, lines } = await serve(host, { options: { streamErrors: true }, routes: { 'GET /': route } });
      source.write(ONE);
      const [response] = await once(http.get(origin), 'response');
      response.destroy();
      await expect.poll(() => source.destroyed).toBe(true);
      expect(lines.filter(({ problem }) => problem.status !== 499)).toEqual([]);
    },
  );
});

describe('where an event ends', () => {
  const long = `data: ${'x'.repeat(1000)}`;

  test.each([
    [['data: one\n', '\n']],
    [['data: one\r\n\r', '\n']],
    [['data: one\r\r']],
    [[ONE, ...Array(100).fill(': ping\n')]],
    [['retry: 1000\n']],
    [[`:${' '.repeat(2048)}\n`, 'retry: 2000\n']],
    [[`:${' '.repeat(2048)}`, '\n']],
    [[long, '\n\n']],
  ])('%j is whole', async (chunks) =>
    expectErrorEvent(await request('express', 'written', { chunks }), chunks.join('')),
  );

  test.each([
    [['data: one\r', '\n']],
    [[ONE, 'id: 2\n']],
    [[ONE, ': pi']],
    [['data: one\n', ': ping\n']],
    [[`data: ${':'.repeat(20_000)}\n`]],
    [[long, '\n', ...Array(100).fill(': ping\n')]],
  ])('%j is not', async (chunks) => expectCut(await request('express', 'written', { chunks })));
});

describe('Express', () => {
  test('a stream that compression has taken is cut', async () => {
    const before = (app) => app.use(compression({ threshold: 0, filter: () => true }));
    expectCut(await request('express', 'written', { before }));
  });

  test.each([
    ['compression that leaves it alone', () => compression({ filter: () => false })],
    ['a session that holds the end back', () => session({ secret: 's', resave: true, saveUninitialized: true })],
  ])('the event gets through %s', async (_, middleware) => {
    expectErrorEvent(await request('express', 'written', { before: (app) => app.use(middleware()) }));
  });

  test("a route's own handler can have the option, and the event has what a response would", async () => {
    const Quota = defineError('quota', { status: 429, detail: 'One\n\ndata: forged' });
    const { errors, lines } = handler({ format: ({ instance, detail }) => ({ instance, said: detail }) });
    const route = resultHandler(errors.with({ streamErrors: true }))((_req, res) => {
      res.type(SSE).write(ONE);
      return err(new Quota());
    });
    const { send } = await serve('express', { errors, before: (app) => app.get('/', route) });
    const response = await send('GET /');
    expectErrorEvent({ ...response, lines });
    expect(response.text).toContain('"said":"One');
  });

  test("a source that fails from outside the request is handled in the request's context", async () => {
    const [storage, source, stores] = [new AsyncLocalStorage(), new PassThrough(), []];
    const before = (app) => app.get('/', (_req, res) => storage.run('request', () => source.pipe(res)));
    const { origin } = await serve('express', { options: { onError: () => stores.push(storage.getStore()) }, before });
    source.write(ONE);
    await once(http.get(origin), 'response');
    source.destroy(new Error('The feed is down'));
    await expect.poll(() => stores).toEqual(['request']);
  });

  test('a source that is still sending is stopped, with no second line', async () => {
    const source = new PassThrough();
    const route = async (_req, res, next) => {
      pipeline(source, res.type(SSE), next);
      source.write(ONE);
      await sleep(20);
      throw new Error('The audit failed');
    };
    const app = await serve('express', {
      options: { streamErrors: true },
      before: (express) => express.get('/', route),
    });
    const response = await app.send('GET /');
    await expect.poll(() => source.destroyed).toBe(true);
    await app.idle();
    expectErrorEvent({ ...response, lines: app.lines });
  });
});

test.each([
  ['fastify', (app) => void app.get('/', (_, reply) => reply.type(SSE).send(ReadableStream.from(failing([ONE]))))],
  [
    'fastify',
    (app) =>
      void app.get('/', () => new Response(ReadableStream.from(failing([ONE])), { headers: { 'content-type': SSE } })),
  ],
  [
    'fastify',
    (app) =>
      void app.get('/', (_, reply) => writeAll(reply.hijack().raw.writeHead(200, { 'content-type': SSE }), [ONE])),
  ],
  ['koa', (app) => app.use((ctx) => Object.assign(ctx, { type: SSE, body: ReadableStream.from(failing([ONE])) }))],
])("%s's own ways to send a stream: %#", async (host, before) => {
  const app = await serve(host, { options: { streamErrors: true }, before });
  const response = await app.send('GET /');
  await app.idle();
  expectErrorEvent({ ...response, lines: app.lines });
});

test('Fastify on HTTP/2', async () => {
  const routes = { 'GET /': WAYS.sent({ 'content-type': SSE }, [ONE]) };
  const { origin, lines } = await serve('fastify', {
    options: { streamErrors: true },
    fastifyOptions: { http2: true },
    routes,
  });
  const client = http2.connect(origin);
  onTestFinished(() => client.destroy());
  expectErrorEvent({ text: Buffer.concat(await client.request().toArray()).toString(), cut: false, lines });
});

describe("Hono's helpers, behind middleware", () => {
  async function through(streamErrors, route) {
    const { errors, lines } = handler({ streamErrors });
    const before = (app) =>
      app.use(async (_c, next) => void (await next())).get('/', (c) => route(c, streamErrorHandler(c, errors)));
    return { ...(await (await serve('hono', { errors, before })).send('GET /')), lines };
  }

  test.each([false, true])('streamSSE has one error event with %s', async (streamErrors) => {
    expectErrorEvent(await through(streamErrors, (c, onError) => streamSSE(c, (out) => writeAll(out, [ONE]), onError)));
  });

  test("streamSSE ends with the function's event", async () => {
    const { text } = await through(
      () => 'data: own\n\n',
      (c, onError) => streamSSE(c, (out) => writeAll(out, [ONE]), onError),
    );
    expect(text).toBe(`${ONE}data: own\n\n`);
  });

  test("stream ends with the function's chunk", async () => {
    const { text, cut, lines } = await through(asLine, (c, onError) => {
      c.header('content-type', NDJSON);
      return honoStream(c, (out) => writeAll(out, ['1\n']), onError);
    });
    expect([cut, lines.length, JSON.parse(text.slice(2)).error.instance]).toEqual([
      false,
      1,
      lines[0].problem.instance,
    ]);
  });
});

test('with a function, a Response that is no stream is returned as it is, and one that is a stream is ended', async () => {
  // @hono/node-server may have replaced the global class.
  const Native = (await fetch('data:,')).constructor;
  const send = (response) =>
    fetchHandler(handler({ streamErrors: () => '!' }).errors)(() => response)(new Request('http://localhost/'));
  const own = new Native('hi');
  expect([(await send(own)) === own, await own.text()]).toEqual([true, 'hi']);
  expect(await (await send(new Native(ReadableStream.from(failing(['Once']))))).text()).toBe('Once!');
});
