import type { ResponseHeaders } from '../../src/errors/headers.js';
import type { ErrorResponse } from '../../src/errors/problem.js';
import { isObject, tagOf } from '../../src/support/read.js';
import { isStale, mergeLists } from '../node/headers.js';

/** Hosts replace the global `Response`, and undici has its own, so `instanceof` alone would miss some. */
export const isResponse = (value: unknown): value is Response =>
  isObject(value) && (value instanceof Response || tagOf(value) === 'Response');

/** The Response constructor throws if one of these has a body. */
export const allowsBody = (status: number | undefined): boolean => status !== 204 && status !== 205 && status !== 304;

/** The host adjusts a Response to the HTTP version, so only the rules for every version apply. */
const ANY_VERSION = { httpVersionMajor: 1 };

const isEmpty = (headers: Headers | undefined): boolean => !headers || headers.keys().next().done === true;

const hasNoLists = (headers: ResponseHeaders): headers is Record<string, string> =>
  !Object.values(headers).some(Array.isArray);

/** The problem as a Response. `earlier` holds the headers that had been set for the success. */
export function toFetchResponse({ status, headers, body }: ErrorResponse, earlier?: Headers): Response {
  // Hono's Node server writes a plain object as it is. With `Headers` instead, a failure on Hono costs 8% more.
  if (isEmpty(earlier) && hasNoLists(headers)) return new Response(body, { status, headers });
  const all = new Headers();
  for (const [name, value] of earlier ?? []) if (!isStale(ANY_VERSION, status, name, value)) all.append(name, value);
  for (const [name, value] of Object.entries(headers)) {
    const values = name === 'vary' ? [mergeLists(all.get(name), value)] : [value].flat();
    if (name !== 'set-cookie') all.delete(name);
    for (const item of values) all.append(name, item);
  }
  return new Response(body, { status, headers: all });
}
