import type { EventEmitter } from 'node:events';
import type { Context, Next } from 'koa';
import { type ErrorHandler, internalsOf } from '../../src/handler.js';
import { type Check, checkValue } from '../../src/support/checks.js';
import { read } from '../../src/support/read.js';
import { watch } from '../node/watch.js';
import { koaExchange } from './exchange.js';
import { catchEarlyStreamErrors, catchLateErrors, type KoaParts } from './internals.js';

/** A Koa app, with any state and context. */
export interface AnyKoa extends KoaParts, Pick<EventEmitter, 'on'> {
  readonly middleware: unknown[];
}

export const AN_APP: Check = [
  (value) => Array.isArray(read(value, 'middleware')) && Boolean(read(value, 'context')),
  'a Koa app',
];

/**
 * Answers every failure of an app: errors, unknown routes, wrong methods, and an error status with no body. Call it
 * before or after the routes; it goes first among the middleware, so the app's own `try`/`catch` still wins.
 */
export function registerErrorHandler(app: AnyKoa, errors: ErrorHandler): void {
  checkValue('registerErrorHandler', 'the first argument', app, AN_APP);
  internalsOf(errors, 'registerErrorHandler');
  const fail = (ctx: Context, error: unknown): void => koaExchange(errors, ctx).failWith(error);

  app.middleware.unshift(function errmatch(ctx: Context, next: Next): Promise<void> {
    const exchange = koaExchange(errors, ctx);
    watch(exchange);
    return next().then(
      () => {
        if (ctx.res.statusCode >= 400 && isBodiless(ctx) && !exchange.failed) exchange.failBodiless();
      },
      (error: unknown) => exchange.failWith(error),
    );
  });
  catchLateErrors(app, fail);
  catchEarlyStreamErrors(app, fail);

  // With a listener here, Koa does not print errors to stderr. So what the app emits for itself must be logged.
  if (Object.hasOwn(app, 'onerror')) return;
  app.on('error', (error: unknown, ctx?: Context) => {
    const exchange = ctx?.res && koaExchange(errors, ctx);
    if (!exchange) errors.report(error);
    else if (exchange.announcing !== error) exchange.note(error);
  });
}

const isBodiless = (ctx: Context): boolean =>
  ctx.body == null && ctx.respond !== false && !ctx.headerSent && ctx.status < 600;
