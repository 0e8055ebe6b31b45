import type { FastifyInstance, FastifyRequest } from 'fastify';
import { type ErrorHandler, internalsOf } from '../../src/handler.js';
import { defaultLogger } from '../../src/log/default-logger.js';
import { errorHandlerOf, routeReader, withHandler } from './internals.js';
import { ownLogger } from './logging.js';
import { catchLateFailures, lastHooks } from './route-guards.js';

const NOT_COVERED =
  'errmatch: registerErrorHandler was called after some routes had loaded, so Fastify sends their error messages to clients. Call it before you add routes or plugins.';

/**
 * A route keeps the error handler that was in place when it loaded, and Fastify's default one sends internal messages
 * to the client. Hooks do reach such a route, so they complete it on its first request. An app that registers errmatch
 * first gets no extra hooks. Call this right after `setErrorHandler`.
 */
export function coverEarlierRoutes(app: FastifyInstance, errors: ErrorHandler): void {
  if (!/\([A-Z]/.test(app.printRoutes())) return; // Each route is listed with its methods: "/items (GET)".
  const ours = errorHandlerOf(app);
  if (!ours) {
    const { logger } = internalsOf(errors, 'registerErrorHandler').settings;
    (logger ?? ownLogger(app.log) ?? defaultLogger()).warn({}, NOT_COVERED);
    return;
  }
  const routeOf = routeReader();
  const covered = new WeakSet<object>();
  const cover = (request: FastifyRequest): void => {
    const route = routeOf(request);
    if (!route || covered.has(route)) return;
    covered.add(route);
    route.errorHandler = withHandler(route.errorHandler, ours);
    route.handler = catchLateFailures(route.handler, errors);
    route.onSend = [...(route.onSend ?? []), ...lastHooks(app.version)];
  };
  app.addHook('onRequest', (request, _reply, done) => {
    cover(request);
    done();
  });
  // An earlier `onRequest` hook can fail before ours has run.
  app.addHook('onError', (request, _reply, _error, done) => {
    cover(request);
    done();
  });
}
