import type { ErrorResponse } from '../../src/errors/problem.js';
import { type Connection, headerEntries, problemHeaders } from '../../src/http/headers.js';
import { isObject, read, tagOf } from '../../src/support/read.js';
import { readStart } from '../../src/support/response-text.js';
import type { NodeBindings } from './internals.js';

/** Hosts replace the global `Response`, and undici has its own, so `instanceof` alone would miss some. */
export const isResponse = (value: unknown): value is Response =>
  isObject(value) && (value instanceof Response || tagOf(value) === 'Response');

/** The Response constructor throws if one of these has a body. */
export const allowsBody = (status: number | undefined): boolean => status !== 204 && status !== 205 && status !== 304;

const isText = (value: unknown): boolean => typeof value === 'string';

/** Node's server adds the headers that the app has set on its response to those of the Response. */
function removeStaleHeaders(response: ErrorResponse, { outgoing }: NodeBindings, connection: Connection): void {
  if (outgoing.headersSent || typeof outgoing.getHeaders !== 'function') return;
  const set = Object.entries(outgoing.getHeaders());
  const kept = set.length > 0 ? problemHeaders(response, set, connection).kept : {};
  for (const [name] of set) if (!Object.hasOwn(kept, name)) outgoing.removeHeader(name);
}

/** The problem as a Response. `success` holds the headers that the app had set. Only Node tells us the HTTP version. */
export function toFetchResponse(response: ErrorResponse, node?: NodeBindings, success?: Headers): Response {
  const { status, body } = response;
  const connection = { isHttp2: node?.incoming.httpVersionMajor === 2 };
  if (node) removeStaleHeaders(response, node, connection);
  const { kept, added } = problemHeaders(response, headerEntries(success), connection);
  const all = Object.assign(kept, added);
  // Hono's Node server writes a plain object as it is. With `Headers` instead, a failure on Hono costs 8% more.
  if (Object.values(all).every(isText)) return new Response(body, { status, headers: all as Record<string, string> });
  const headers = new Headers();
  for (const [name, value] of Object.entries(all)) for (const item of [value].flat()) headers.append(name, item);
  return new Response(body, { status, headers });
}

/** One that was fetched has a URL, and is another service's reply. */
export const isOwnResponse = (value: unknown): value is Response => isResponse(value) && !value.url;

/** The response of Hono's `HTTPException`, or of any error that has its `getResponse` method. */
export function responseOf(thrown: unknown): Response | undefined {
  const getResponse = read(thrown, 'getResponse');
  try {
    const response: unknown = typeof getResponse === 'function' ? getResponse.call(thrown) : undefined;
    return isResponse(response) ? response : undefined;
  } catch {
    return undefined;
  }
}

/** A longer text is a page, and not a message. */
const MAX_BODY = 16_384;

/** Whether the error's response can have a body other than its message, written for our client. */
export function hasOwnBody(thrown: unknown): boolean {
  if (typeof read(thrown, 'getResponse') !== 'function') return false;
  return 'res' in (thrown as object) ? isOwnResponse(read(thrown, 'res')) : true;
}

/** The text or the JSON in an error's response. A body that is still arriving is not waited for. */
export async function bodyOf(thrown: unknown): Promise<unknown> {
  try {
    const response = responseOf(thrown);
    const type = response?.headers.get('content-type') ?? 'text/plain';
    if (!response || !/json|text\/plain/.test(type)) return undefined;
    // A character takes up to three bytes.
    const { text, isWhole } = await readStart(response, MAX_BODY * 3, 50);
    if (!isWhole || !text || text.length > MAX_BODY) return undefined;
    return type.includes('json') ? JSON.parse(text) : text;
  } catch {
    return undefined;
  }
}

/** Middleware and hooks have this many milliseconds to start reading an error's response. One that is being read cannot be cancelled. */
const TIME_TO_READ = 100;

/** The host would have sent this response to its end. A problem is sent instead, so its source must be let go. */
export function cancelResponseOf(thrown: unknown): void {
  const held = typeof read(thrown, 'getResponse') === 'function' && read(thrown, 'res');
  if (isResponse(held) && !held.bodyUsed) setTimeout(() => held.body?.cancel?.().catch(() => {}), TIME_TO_READ);
}
