import type { RequestInfo } from '../../src/errors/request.js';
import type { Check } from '../../src/support/checks.js';
import { checkValue } from '../../src/support/checks.js';
import { read, readText } from '../../src/support/read.js';
import { findHostCommand } from './internals.js';

const CALL = Symbol.for('errmatch.fetchCall');

/** What `wrap` knows about a request, and the request itself does not. */
export interface HostCall {
  readonly route: string | undefined;
  /** The host's further arguments: `env` and `ctx` in a Worker, `context` on Netlify and Vercel. */
  readonly rest: readonly unknown[];
  /** What Next threw when the request was read for the log. */
  command?: unknown;
}

/** For `requestInfo`, which is given only the request. It is not enumerable, or printing the request would print `env`. */
export const rememberCall = (request: Request, call: HostCall): boolean =>
  Reflect.defineProperty(request, CALL, { value: call, configurable: true });

/** Gives a promise to the `waitUntil` of a host's context object, and returns whether it has one. */
export function waitUntilOn(context: unknown, promise: Promise<unknown>): boolean {
  const waitUntil = read(context, 'waitUntil');
  if (typeof waitUntil === 'function') waitUntil.call(context, promise);
  return typeof waitUntil === 'function';
}

export function describeFetch(request: Request, call: HostCall, signal: RequestInfo['signal']): RequestInfo {
  const { route, rest } = call;
  // From the last argument, because `env` comes first and may have a binding of any name.
  const waitUntil = (promise: Promise<unknown>): void => void rest.findLast((given) => waitUntilOn(given, promise));
  try {
    const { method, url, headers } = request;
    return { method, url, route, headers, signal, waitUntil, native: request };
  } catch (error) {
    // In a Next route with `revalidate`, reading the URL or the headers throws.
    call.command = findHostCommand(error);
    return { method: readText(request, 'method') ?? 'GET', url: '[unknown]', route, waitUntil };
  }
}

const A_REQUEST: Check = [(value) => typeof read(value, 'clone') === 'function', 'a Request'];

/**
 * Describes a request for `errors.capture`, so that the line has its route and its ids.
 *
 * @example errors.capture(error, { request: requestInfo(request), context: { item } })
 */
export function requestInfo(request: Request): RequestInfo {
  checkValue('requestInfo', 'the argument', request, A_REQUEST);
  const call = read(request, CALL) as HostCall | undefined;
  return describeFetch(request, call ?? { route: undefined, rest: [] }, request.signal);
}
