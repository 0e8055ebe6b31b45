// One app on each framework. It calls its own routes, and returns the responses and the log lines.
import { once } from 'node:events';
import { connect } from 'node:net';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { createErrorHandler, rule } from 'errmatch';
import * as onExpress from 'errmatch/express';
import * as onFastify from 'errmatch/fastify';
import * as onKoa from 'errmatch/koa';
import { pino } from 'pino';

// Sentry sends the source around each frame, so the secret must not be written here.
const { SECRET, FRAMEWORK } = process.env;

class CardDeclined extends Error {}
const bug = () => new TypeError(`No login with password=${SECRET}`, { cause: new Error(`token=${SECRET}`) });

const handlersFor = (errors) => ({
  declined() {
    throw new CardDeclined(`Declined for password=${SECRET}`);
  },
  sync() {
    throw bug();
  },
  async async() {
    await sleep(1);
    throw bug();
  },
  reported() {
    errors.report(new RangeError('The cache is full'));
    throw bug();
  },
  stream: () =>
    Readable.from(
      (async function* () {
        yield 'first';
        await sleep(5);
        throw bug();
      })(),
    ),
});

const servers = {
  async express(errors, handlers) {
    const { default: express } = await import('express');
    const app = express();
    onExpress.registerErrorHandler(app, errors);
    app.use(express.json());
    const { stream, ...others } = handlers;
    for (const [name, handler] of Object.entries(others)) app.post(`/${name}/:id`, handler);
    app.post('/stream/:id', (_req, res, next) => stream().on('error', next).pipe(res));
    return app.listen(0, '127.0.0.1');
  },
  async fastify(errors, handlers) {
    const { default: Fastify } = await import('fastify');
    const app = Fastify();
    onFastify.registerErrorHandler(app, errors);
    for (const [name, handler] of Object.entries(handlers)) app.post(`/${name}/:id`, handler);
    await app.listen({ port: 0, host: '127.0.0.1' });
    return app.server;
  },
  async koa(errors, handlers) {
    const { default: Koa } = await import('koa');
    const { default: Router } = await import('@koa/router');
    const { bodyParser } = await import('@koa/bodyparser');
    const app = new Koa();
    const router = new Router();
    onKoa.registerErrorHandler(app, errors);
    for (const [name, handler] of Object.entries(handlers)) {
      router.post(`/${name}/:id`, async (ctx) => {
        ctx.body = await handler();
      });
    }
    return app.use(bodyParser()).use(router.routes()).listen(0, '127.0.0.1');
  },
};

/** No instrumentation sees a plain socket, so every trace starts on the server. */
async function post(port, path) {
  const body = JSON.stringify({ note: SECRET });
  const socket = connect(port, '127.0.0.1');
  const head = [
    `POST ${path} HTTP/1.1`,
    'host: 127.0.0.1',
    'connection: close',
    `authorization: Bearer ${SECRET}`,
    `cookie: theme=${SECRET}`,
    'content-type: application/json',
    `content-length: ${body.length}`,
  ];
  socket.write(`${head.join('\r\n')}\r\n\r\n${body}`);
  // The connection of a stream that fails is cut, and there is no problem to read.
  const [json] = /\{.*\}/.exec(await text(socket).catch(() => '')) ?? [];
  return json && JSON.parse(json);
}

export async function run(onError, names, query = '') {
  const lines = [];
  const errors = createErrorHandler({
    onError,
    logger: pino({}, { write: (line) => lines.push(JSON.parse(line)) }),
    rules: [rule(CardDeclined, () => ({ status: 402, code: 'card_declined' }))],
  });
  const server = await servers[FRAMEWORK](errors, handlersFor(errors));
  if (!server.listening) await once(server, 'listening');
  const results = [];
  for (const name of names) {
    const body = await post(server.address().port, `/${name}/7${query}`);
    results.push({ name, body, line: lines.at(-1) });
  }
  await once(server.close(), 'close');
  return { results, lines };
}
