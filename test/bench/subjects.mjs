// For each subject: how it is put on each framework, before and after the routes, and how it makes a business error.
import { createErrorHandler, databaseRules, defineError, httpError, jwtRules, shape } from 'errmatch';
import * as onExpress from 'errmatch/express';
import * as onFastify from 'errmatch/fastify';
import * as onKoa from 'errmatch/koa';
import { destination, pino } from 'pino';
import { outputAlone } from './output-alone.mjs';
import * as peers from './peers/index.mjs';

export const ADAPTERS = { express: onExpress, fastify: onFastify, koa: onKoa };

const logger = pino(destination('/dev/null'));
const data = { item: 'Laptop', requested: 9, available: 5 };

/** The least that a thrown error can cost: a constant body and a constant line. */
function floor(read) {
  const answer = (error) => {
    read?.(error);
    logger.error('failed');
    return '{"status":500}';
  };
  return {
    business: () => data,
    express: {
      after: (app) =>
        app.use((error, _req, res, _next) =>
          res.writeHead(500, { 'content-type': 'application/json' }).end(answer(error)),
        ),
    },
    fastify: {
      before: (app) =>
        app.setErrorHandler(
          (error, _request, reply) => void reply.code(500).type('application/json').send(answer(error)),
        ),
    },
    koa: {
      before: (app) =>
        app.use((ctx, next) =>
          next().catch((error) => Object.assign(ctx, { status: 500, type: 'json', body: answer(error) })),
        ),
    },
  };
}

// The peers log nothing themselves, so they get what their users add by hand.
const logOn = {
  express: (app) => app.use((err, _req, _res, next) => next(logger.error({ err }) ?? err)),
  fastify: (app) => app.addHook('onError', (_request, _reply, err, done) => done(logger.error({ err }))),
  koa: (app) => app.use((_ctx, next) => next().catch((err) => Promise.reject(logger.error({ err }) ?? err))),
};

const Stock = defineError('insufficient_stock', {
  status: 409,
  data: shape(),
  detail: (d) => `Only ${d.available} left.`,
});

function errmatch(options) {
  const errors = createErrorHandler({ logger, rules: [...databaseRules, ...jwtRules], ...options });
  const on = Object.entries(ADAPTERS).map(([name, adapter]) => [
    name,
    { before: (app) => adapter.registerErrorHandler(app, errors) },
  ]);
  return { errors, business: () => new Stock(data), ...Object.fromEntries(on) };
}

export const SUBJECTS = {
  none: {},
  floor: floor(),
  'floor + stack': floor((error) => error.stack),
  // strong-error-handler, Fastify's own handler, and koa-json-error
  popular: {
    business: () => httpError(409, 'Only 5 left.', data),
    express: { after: (app) => logOn.express(app).use(peers.strongErrorHandler({ log: false, defaultType: 'json' })) },
    fastify: { before: logOn.fastify },
    koa: {
      before: (app) =>
        app
          .on('error', (err) => logger.error({ err }))
          .use(peers.koaJsonError({ postFormat: (_, { stack, ...rest }) => rest })),
    },
  },
  'error-iq': {
    business: () => new peers.errorIq.Conflict('Only 5 left.', null, data),
    express: { after: (app) => logOn.express(app).use(peers.errorIqExpress.errorHandler()) },
    fastify: { before: (app) => peers.errorIqFastify.registerFastifyHandler(logOn.fastify(app)) },
    koa: { before: (app) => logOn.koa(app.use(peers.errorIqKoa.errorMiddleware())) },
  },
  'output alone': { business: () => new Stock(data), ...outputAlone(logger) },
  errmatch: errmatch(),
  'errmatch, all stacks': errmatch({ stacksPerMinute: Number.POSITIVE_INFINITY }),
};
