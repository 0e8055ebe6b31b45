import type { RequestInfo } from '../../src/errors/request.js';
import type { Check } from '../../src/support/checks.js';
import { checkValue } from '../../src/support/checks.js';
import { read, readText } from '../../src/support/read.js';

const ROUTE = Symbol.for('errmatch.route');

/** These hosts do not give a request its route, so `wrap` puts its own `route` option there. */
export const rememberRoute = (request: Request, route: string): boolean => Reflect.set(request, ROUTE, route);

const A_REQUEST: Check = [(value) => typeof read(value, 'clone') === 'function', 'a Request'];

/**
 * Describes a request for `errors.capture`, so that the line has its route and its ids.
 *
 * @example errors.capture(error, { request: requestInfo(request), context: { item } })
 */
export function requestInfo(request: Request): RequestInfo {
  checkValue('requestInfo', 'the argument', request, A_REQUEST);
  const { method, url, headers, signal } = request;
  return { method, url, route: readText(request, ROUTE), headers, signal, native: request };
}
