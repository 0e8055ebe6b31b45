import type { Context, Next } from 'koa';
import { type ErrorHandler, internalsOf } from '../../src/handler.js';
import {
  checkResultHandler,
  isSentAsJson,
  type ResultOptions,
  runResult,
  successStatus,
} from '../../src/result/run.js';
import { mayPassOn } from '../node/exchange.js';
import { koaExchange, statusIsSet } from './exchange.js';

import type { FromResult, Handler } from './result-types.js';

export function failKoa(errors: ErrorHandler, error: unknown, ctx: Context): void {
  if (mayPassOn(errors, ctx.res, error)) throw error;
  koaExchange(errors, ctx).fail(error);
}

export const hasReplied = (ctx: Context, bodyBefore: unknown): boolean =>
  ctx.body !== bodyBefore || ctx.respond === false || ctx.headerSent;

/** An object stays an object, for the middleware above that may yet read it. */
export function sendJson(ctx: Context, value: unknown, option: number | undefined): void {
  const status = successStatus(value, option, statusIsSet(ctx) ? ctx.status : 200);
  if (value === undefined) ctx.body = null;
  else {
    const type = ctx.type.endsWith('json') ? ctx.response.get('content-type') : 'application/json; charset=utf-8';
    ctx.body = isSentAsJson(value) ? value : JSON.stringify(value);
    ctx.set('content-type', type); // After the body, since Koa 2 resets it.
  }
  ctx.status = status; // After the body, since a null one sets 204.
}

/**
 * Returns `fromResult`, which turns a function that returns a Result into a route handler. An `Ok` is sent as JSON,
 * and an `Err` is handled by `errors`. The call compiles only if every error that the function can return is covered
 * by a rule or a definition.
 *
 * @example
 * const fromResult = resultHandler(errors);
 * router.get('/me', fromResult((ctx) => findUser(ctx.state.userId)));
 */
export function resultHandler<Covered>(errors: ErrorHandler<Covered>): FromResult<Covered>;
export function resultHandler(errors: ErrorHandler): unknown {
  internalsOf(errors, 'resultHandler');
  return (fn: Handler, options: ResultOptions = {}) => {
    checkResultHandler(fn, options);
    return (ctx: Context, next: Next) => {
      const before = ctx.body;
      return runResult(() => fn(ctx, next), {
        replied: () => hasReplied(ctx, before),
        send: (value) => sendJson(ctx, value, options.status),
        fail: (error) => failKoa(errors, error, ctx),
      });
    };
  };
}
