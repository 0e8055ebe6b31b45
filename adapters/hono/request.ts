import type { Context } from 'hono';
import type { RequestInfo } from '../../src/errors/request.js';
import type { Check } from '../../src/support/checks.js';
import { checkValue } from '../../src/support/checks.js';
import { read } from '../../src/support/read.js';
import { waitUntilOn } from '../fetch/request.js';
import { signalOf } from '../fetch/request-body.js';
import { loggerOf, templateOf } from './internals.js';

export function describeHono(c: Context): RequestInfo {
  const { method, url, headers } = c.req.raw;
  const [route, signal, id, log] = [templateOf(c), signalOf(c.req.raw, c.env), c.get('requestId'), loggerOf(c)];
  // Hono's getter throws on a host that has no such context.
  const waitUntil = (promise: Promise<unknown>): void => void waitUntilOn(read(c, 'executionCtx'), promise);
  return { method, url, route, headers, signal, id, log, waitUntil, native: c };
}

const A_CONTEXT: Check = [(value) => typeof read(value, 'newResponse') === 'function', "Hono's context"];

/**
 * Describes a request for `errors.capture`, so that the line has its route, its ids and its logger.
 *
 * @example errors.capture(error, { request: requestInfo(c), context: { item } })
 */
export function requestInfo(c: Context): RequestInfo {
  checkValue('requestInfo', 'the argument', c, A_CONTEXT);
  // An empty response is the public way to read what `c.header` has set.
  const response = { getHeader: (name: string): unknown => c.newResponse(null).headers.get(name) };
  return { ...describeHono(c), signal: c.req.raw.signal, response };
}
