import type { Context } from 'hono';
import { asError } from '../../src/errors/causes.js';
import type { ErrorHandler } from '../../src/handler.js';
import { isThenable, read } from '../../src/support/read.js';
import { isResponse } from '../fetch/response.js';
import { watchBody } from '../fetch/watch-body.js';
import { watchDeparture } from './departure.js';
import { hasFailed, logOnce } from './failure.js';
import type { Handler } from './internals.js';

/** Hono gives only an Error to `onError`, so any other value travels inside one. */
const carried = new WeakMap<Error, unknown>();

export const thrownValueOf = (error: Error): unknown => (carried.has(error) ? carried.get(error) : error);

export function toError(thrown: unknown): Error {
  if (thrown instanceof Error) return thrown;
  const error = new Error(asError(thrown).message, { cause: thrown });
  carried.set(error, thrown);
  return error;
}

function throwAsError(thrown: unknown): never {
  throw toError(thrown);
}

/** Middleware carries on after `await next()` even if the route failed, and may then set the success's caching. */
function keepUncached(c: Context): void {
  if (c.finalized && c.res.status >= 400 && c.res.headers.get('cache-control') !== 'no-store')
    c.header('cache-control', 'no-store');
}

/** Returns a wrapper for handlers and middleware, which catches what never reaches `onError`. */
export function createGuard(errors: ErrorHandler): (handler: Handler) => Handler {
  const logLate = (c: Context, error: unknown, sentStatus: number): void =>
    void logOnce(errors, c, error, { sentStatus });

  /** Once the context has a response, Hono ignores the one that a middleware returns. So changes go to `c.res`. */
  function finishCurrent(c: Context, returned: Response): Response {
    const isCurrent = returned === c.res;
    if (hasFailed(c)) keepUncached(c);
    if (!isCurrent) return returned;
    const watched = watchBody(c.res, c, logLate);
    if (watched !== c.res) c.res = watched;
    return c.res;
  }

  function finish(c: Context, returned: unknown): unknown {
    if (isResponse(returned)) return c.finalized ? finishCurrent(c, returned) : watchBody(returned, c, logLate);
    if (typeof read(returned, 'isErr') === 'function')
      throw new TypeError('A Hono handler must return a Response. Return respond(c, result), not the Result.');
    if (hasFailed(c)) keepUncached(c);
    return returned;
  }

  return (handler) => (c, next) => {
    try {
      const returned = handler(c, next);
      watchDeparture(errors, c, returned);
      if (!isThenable(returned)) return finish(c, returned);
      return Promise.resolve(returned).then((settled) => finish(c, settled), throwAsError);
    } catch (thrown) {
      return throwAsError(thrown);
    }
  };
}
