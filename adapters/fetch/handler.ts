import { ClientGone } from '../../src/errors/built-in.js';
import { type ErrorHandler, internalsOf } from '../../src/handler.js';
import type { HasRules, IsResult } from '../../src/result/covered.js';
import { checkSuccess, requiredOutcomeOf } from '../../src/result/outcome.js';
import type { ResultOptions } from '../../src/result/run.js';
import { A_SUCCESS_STATUS, successStatus } from '../../src/result/run.js';
import { A_FUNCTION, A_STRING, checkOptions, checkValue } from '../../src/support/checks.js';
import { isThenable } from '../../src/support/read.js';
import { FetchExchange } from './exchange.js';
import { findHostCommand, nodeBindings } from './internals.js';
import { rememberCall } from './request.js';
import { watchReaders } from './request-body.js';
import { allowsBody, isOwnResponse, isResponse, toFetchResponse } from './response.js';
import { watchBody } from './watch-body.js';

interface WrapOptions extends ResultOptions {
  /** The route's template for the log, such as `/orders/[id]`. These hosts do not give it to a handler. */
  readonly route?: string;
}

type WithoutResponses<Settled> = Settled extends Response ? never : Settled;

/** What `fetchHandler` returns. */
export type Wrap<Covered> = <Returned, HostRequest extends Request = Request, Rest extends unknown[] = []>(
  this: HasRules<Returned, Covered>,
  fn: (request: HostRequest, ...rest: Rest) => Returned & IsResult<WithoutResponses<Awaited<Returned>>>,
  options?: WrapOptions,
) => (request: HostRequest, ...rest: Rest) => Promise<Response>;

function toSuccess(returned: unknown, option: number | undefined): Response {
  if (isResponse(returned)) return returned;
  const outcome = requiredOutcomeOf(returned);
  if (!outcome) throw new TypeError('The handler must return a Response or a Result, such as ok(value).');
  if (outcome.failed) throw outcome.error;
  const { value } = outcome;
  if (isResponse(value)) return value;
  const status = successStatus(checkSuccess(value), option, 200);
  return value !== undefined && allowsBody(status) ? Response.json(value, { status }) : new Response(null, { status });
}

/**
 * Returns `wrap`, which makes a handler for Next.js, Bun, Deno or Workers. The function that you wrap returns a Response
 * or a Result. It compiles only while every error that the function can return has a meaning.
 *
 * @example
 * const wrap = fetchHandler(errors);
 * export const POST = wrap(async (request) => placeOrder(await request.json()), { route: '/orders', status: 201 });
 */
export function fetchHandler<Covered>(errors: ErrorHandler<Covered>): Wrap<Covered>;
export function fetchHandler(errors: ErrorHandler): unknown {
  internalsOf(errors, 'fetchHandler');
  return (fn: (request: Request, ...rest: unknown[]) => unknown, options: WrapOptions = {}) => {
    checkValue('wrap', 'the first argument', fn, A_FUNCTION);
    checkOptions('wrap', options, { route: A_STRING, status: A_SUCCESS_STATUS });
    const { route, status } = options;

    return async function (this: unknown, request: Request, ...rest: unknown[]): Promise<Response> {
      const exchange = new FetchExchange(errors, request, route, rest);
      const { log } = exchange;
      try {
        rememberCall(request, exchange);
        if (request.method !== 'GET' && request.method !== 'HEAD') watchReaders(request);
        const returned = fn.call(this, request, ...rest);
        if (!isThenable(returned)) return watchBody(toSuccess(returned, status), errors, log);
        const response = toSuccess(await returned, status);
        if (!exchange.signal?.aborted) return watchBody(response, errors, log);
        log(new ClientGone());
        return response;
      } catch (thrown) {
        if (isOwnResponse(thrown)) return thrown;
        const command = findHostCommand(thrown);
        if (command) throw command;
        const problem = log(thrown);
        // Next then keeps the route's last good response, or in a build makes the route dynamic. It would cache a problem,
        // and it would print any other error without redaction and fail the build.
        if (exchange.command) throw exchange.command;
        return toFetchResponse(problem, nodeBindings(rest[0]));
      }
    };
  };
}
