import type { RequestInfo } from '../../src/errors/request.js';
import type { Check } from '../../src/support/checks.js';
import { checkValue } from '../../src/support/checks.js';
import { read } from '../../src/support/read.js';

const CALL = Symbol.for('errmatch.fetchCall');

/** What `wrap` knows about a request, and the request itself does not. */
export interface HostCall {
  readonly route: string | undefined;
  /** The host's further arguments: `env` and `ctx` in a Worker, `context` on Netlify and Vercel. */
  readonly rest: readonly unknown[];
}

/** For `requestInfo`, which is given only the request. */
export const rememberCall = (request: Request, call: HostCall): boolean => Reflect.set(request, CALL, call);

/** Gives a promise to the `waitUntil` of a host's context object, and returns whether it has one. */
export function waitUntilOn(context: unknown, promise: Promise<unknown>): boolean {
  const waitUntil = read(context, 'waitUntil');
  if (typeof waitUntil === 'function') waitUntil.call(context, promise);
  return typeof waitUntil === 'function';
}

/** It throws if the request cannot be read. */
export function describeFetch(request: Request, { route, rest }: HostCall, signal: RequestInfo['signal']): RequestInfo {
  const { method, url, headers } = request;
  // From the last argument, because `env` comes first and may have a binding of any name.
  const waitUntil = (promise: Promise<unknown>): void => void rest.findLast((given) => waitUntilOn(given, promise));
  return { method, url, route, headers, signal, waitUntil, native: request };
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
