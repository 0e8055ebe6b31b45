import type { Context } from 'hono';
import { asError } from '../../src/errors/causes.js';
import type { ErrorHandler } from '../../src/handler.js';
import { outcomeOf } from '../../src/result/outcome.js';
import { isThenable } from '../../src/support/read.js';
import { isResponse } from '../fetch/response.js';
import { watchBody } from '../fetch/watch-body.js';
import { logOnce, restoreHeaders, watchDeparture } from './exchange.js';
import { type Handler, hasOneHandler, replacing } from './internals.js';

/** Hono gives only an Error to `onError`, so any other value travels inside one. */
const carried = new WeakMap<Error, unknown>();

export const thrownValueOf = (error: Error): unknown => (carried.has(error) ? carried.get(error) : error);

export function toError(thrown: unknown): Error {
  if (thrown instanceof Error) return thrown;
  const error = new Error(asError(thrown).message, { cause: thrown });
  carried.set(error, thrown);
  return error;
}

const PLACE = Symbol('errmatch.place');

/** Where the request is: among its handlers, and whether it has found no route there. */
type Guarded = Context & { [PLACE]?: 'inside' | 'unrouted' | undefined };

/**
 * Middleware may wait for a 404, to redirect or to answer it in its own way. So it sees an empty one, which becomes a
 * problem only if it is still there when all middleware has finished.
 */
export function emptyNotFound(c: Guarded): Response | undefined {
  if (!c[PLACE]) return undefined;
  c[PLACE] = 'unrouted';
  return c.body(null, 404);
}

async function hasEmptyBody(response: Response): Promise<boolean> {
  const reader = response.clone().body?.getReader();
  const first = await reader?.read().catch(() => undefined);
  reader?.cancel().catch(() => {});
  return first?.done === true || first?.value?.length === 0;
}

/** Returns a wrapper for handlers and middleware, which catches what never reaches `onError`. */
export function createGuard(errors: ErrorHandler, notFound: (c: Context) => Response): (handler: Handler) => Handler {
  const watched = (c: Context, response: Response): Response =>
    watchBody(response, errors, (error, sent) => logOnce(errors, c, error, sent));

  /** Once the context has a response, Hono ignores the one that a middleware returns. So changes go to `c.res`. */
  function finishCurrent(c: Context, returned: Response): Response {
    const isCurrent = returned === c.res;
    restoreHeaders(c);
    if (!isCurrent) return returned;
    const relayed = watched(c, c.res);
    if (relayed !== c.res) c.res = relayed;
    return c.res;
  }

  function finish(c: Context, returned: unknown): unknown {
    if (isResponse(returned)) return c.finalized ? finishCurrent(c, returned) : watched(c, returned);
    if (outcomeOf(returned) && !(returned instanceof Error))
      throw new TypeError('A Hono handler must return a Response. Return respond(c, result), not the Result.');
    restoreHeaders(c);
    return returned;
  }

  /** The first handler of a request is the last to finish. */
  function finishAll(c: Guarded, returned: unknown): unknown {
    const wasUnrouted = c[PLACE] === 'unrouted';
    c[PLACE] = undefined;
    if (!wasUnrouted) return finish(c, returned);
    if (isResponse(returned) && !c.finalized) c.res = returned;
    else if (isResponse(returned) && returned !== c.res && hasOneHandler(c)) c.res = replacing(c, returned);
    if (c.res.status !== 404) return finish(c, c.res);
    const complete = (isEmpty: boolean): unknown => {
      if (isEmpty) c.res = notFound(c);
      return finish(c, c.res);
    };
    // Middleware that rewrites every body turns no body into an empty one.
    return c.res.body ? hasEmptyBody(c.res).then(complete) : complete(true);
  }

  return (handler) => (c: Guarded, next) => {
    const isFirst = !c[PLACE];
    if (isFirst) c[PLACE] = 'inside';
    const done = isFirst ? finishAll : finish;
    try {
      const returned = handler(c, next);
      watchDeparture(errors, c, returned);
      if (!isThenable(returned)) return done(c, returned);
      return Promise.resolve(returned).then(
        (settled) => done(c, settled),
        (thrown) => rethrow(c, isFirst, thrown),
      );
    } catch (thrown) {
      return rethrow(c, isFirst, thrown);
    }
  };
}

function rethrow(c: Guarded, isFirst: boolean, thrown: unknown): never {
  if (isFirst) c[PLACE] = undefined;
  throw toError(thrown);
}
