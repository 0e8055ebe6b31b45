import type { IncomingMessage, ServerResponse } from 'node:http';
import type { ErrorRequestHandler, IRouter } from 'express';
import { type ErrorHandler, internalsOf } from '../../src/handler.js';
import { type Check, checkValue } from '../../src/support/checks.js';
import { read } from '../../src/support/read.js';
import { exchangeFor } from '../node/exchange.js';
import { watch } from '../node/watch.js';
import { ExpressExchange } from './exchange.js';
import { learnSubApps, wrapHandle } from './internals.js';

export const AN_APP: Check = [
  (value) => typeof value === 'function' && typeof read(value, 'use') === 'function',
  'an Express app or router',
];

export const expressExchange = (errors: ErrorHandler, req: IncomingMessage, res: ServerResponse): ExpressExchange =>
  exchangeFor(errors, res, () => new ExpressExchange(errors, req, res)) as ExpressExchange;

/**
 * Answers every failure of an app, unknown routes and wrong methods too. Call it before or after the routes: it runs
 * when the whole app has had its turn, so the app's own 404 and error middleware still win.
 */
export function registerErrorHandler(app: IRouter, errors: ErrorHandler): void {
  checkValue('registerErrorHandler', 'the first argument', app, AN_APP);
  internalsOf(errors, 'registerErrorHandler');
  let started = false;
  const wrapped = wrapHandle(app, (handle, req, res, parent) => {
    if (!started) learnSubApps(app);
    started = true;
    const exchange = expressExchange(errors, req, res);
    watch(exchange);
    handle(req, res, (error) => {
      if (error) exchange.fail(error);
      // Mounted in another app, whose later routes may yet match.
      else if (parent) parent();
      else exchange.notFound(app);
    });
  });
  if (!wrapped) app.use(errorMiddleware(errors));
}

/**
 * The ordinary error middleware, to go last in a router or sub-app. It sees only what is passed to `next`; unknown
 * routes and failing streams need `registerErrorHandler`.
 *
 * @example router.use(errorMiddleware(errors));
 */
export function errorMiddleware(errors: ErrorHandler): ErrorRequestHandler {
  internalsOf(errors, 'errorMiddleware');
  // Express knows error middleware by its four parameters.
  return (error, req, res, _next) => expressExchange(errors, req, res).fail(error);
}
