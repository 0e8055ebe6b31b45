import { isObject, read } from '../support/read.js';
import { retryAfterSeconds, toRetryAfter } from './retry-after.js';

// Which headers a problem has. Every host asks here, and decides none itself.

export type ResponseHeaders = Record<string, string | string[]>;

export type HeaderValues = { readonly [name: string]: string | number | readonly string[] | undefined };

/** These describe the body that errmatch writes, so no error may set them. */
const OURS: ReadonlySet<string> = new Set([
  'content-type',
  'content-length',
  'content-encoding',
  'transfer-encoding',
  'trailer',
  'x-content-type-options',
]);

/** Headers that described the success body. Others stay: CORS, `Vary`, cookies, security and request-id headers. */
const STALE: ReadonlySet<string> = new Set([
  'content-type',
  'content-length',
  'content-encoding',
  'content-language',
  'content-location',
  'content-range',
  'content-disposition',
  'content-digest',
  'content-md5',
  'repr-digest',
  'digest',
  'accept-ranges',
  'transfer-encoding',
  'trailer',
  'etag',
  'last-modified',
  'age',
  'location',
]);

/** These make a web server send a file in the place of the response, whatever its status. */
const SENDS_A_FILE = [
  /^x-accel-redirect$/, // nginx
  /^x-sendfile/, // Apache's mod_xsendfile and lighttpd, with X-Sendfile2 and X-Sendfile-Temporary
  /^x-lighttpd-send-/, // X-LIGHTTPD-send-file and X-LIGHTTPD-send-tempfile
  /^x-litespeed-(?:location|send-file)$/,
  /^x-reproxy-/, // Perlbal and its imitators
];

/** These say how long to cache the response. All but the first two outrank `Cache-Control: no-store`. */
const SETS_CACHING = [
  /^(?:cache-control|expires)$/,
  /-cache-control$/, // RFC 9213's CDN-Cache-Control, and the same for Cloudflare, Vercel, Netlify and LiteSpeed
  /^x-accel-expires$/, // nginx
  /^(?:surrogate|edge)-control$/, // Fastly and Akamai
];

const INSTRUCTION = new RegExp([...SENDS_A_FILE, ...SETS_CACHING].map(({ source }) => source).join('|'));

/** RFC 9113, section 8.2.2, forbids these on HTTP/2, and Node throws if a response has one. */
const CONNECTION_SPECIFIC: ReadonlySet<string> = new Set([
  'connection',
  'http2-settings',
  'keep-alive',
  'proxy-connection',
  'te',
  'transfer-encoding',
  'upgrade',
]);

/** The headers that HTTP asks for with a 401, 405, 416, 429 or 503. */
const REQUIRED = /^(?:retry-after|www-authenticate|allow|content-range)$/i;

const isHeaderText = (value: unknown): boolean =>
  typeof value === 'number' || (typeof value === 'string' && /^[\t\x20-\x7e\x80-\xff]*$/.test(value));

/** Whether Node will write this header rather than throw. */
export const isSendable = (name: string, value: unknown): boolean =>
  /^[\w!#$%&'*+.^`|~-]+$/.test(name) && (Array.isArray(value) ? value.every(isHeaderText) : isHeaderText(value));

/** Joins comma-separated lists, and keeps the first spelling of each item. */
export function mergeLists(...lists: unknown[]): string {
  const items = lists.flatMap((list) => String(list ?? '').split(',')).map((item) => item.trim());
  const lower = items.map((item) => item.toLowerCase());
  return items.filter((item, at) => item !== '' && lower.indexOf(item.toLowerCase()) === at).join(', ');
}

/** Adds a request header's name to `Vary`. */
export function addVary(headers: ResponseHeaders, name: string): void {
  headers.vary = mergeLists(headers.vary, name);
}

/** From a plain object, a Map, a list of pairs or fetch's `Headers`. */
export function headerEntries(headers: unknown): [string, HeaderValues[string]][] {
  if (!isObject(headers)) return [];
  if (!(Symbol.iterator in headers)) return Object.entries(headers);
  const cookies = headers instanceof Headers ? headers.getSetCookie() : [];
  const pairs = [...(headers as Iterable<[string, string]>)].filter(Array.isArray);
  return pairs.map(([name, value]) => [name, name === 'set-cookie' && cookies.length > 1 ? cookies : value]);
}

/** The value of the first header whose name matches. It never throws, whatever a library keeps as its headers. */
export function headerNamed(headers: unknown, name: RegExp): unknown {
  try {
    return headerEntries(headers).find(([key]) => name.test(key))?.[1];
  } catch {
    return undefined;
  }
}

/** The seconds that a `Retry-After` among these headers asks for. */
export const retryAfterIn = (headers: unknown): number | undefined =>
  retryAfterSeconds(headerNamed(headers, /^retry-after$/i));

/**
 * The headers on an error that may reach the client. Unless the error was made to be sent, as by http-errors, they may
 * be a request's or another service's, so only those that HTTP requires are used. Only a definition or a rule can have
 * a problem cached.
 */
export function headersOnError(headers: unknown, isMadeToBeSent: boolean): HeaderValues {
  // A Response that Hono's `c.json()` made has all the headers that were set for the success.
  const isFromResponse = typeof read(headers, 'get') === 'function';
  const isAllowed = (name: string): boolean =>
    isMadeToBeSent ? name !== 'cache-control' && !(isFromResponse && INSTRUCTION.test(name)) : REQUIRED.test(name);
  return Object.fromEntries(headerEntries(headers).filter(([name]) => isAllowed(String(name).toLowerCase())));
}

/** A meaning's headers, in lower case and as text. `onInvalid` is called for each that HTTP cannot carry. */
export function cleanHeaders(given: HeaderValues | undefined, onInvalid: (name: string) => void): ResponseHeaders {
  const headers: ResponseHeaders = {};
  if (!given) return headers;
  for (const [key, original] of Object.entries(given)) {
    const name = key.toLowerCase();
    if (original == null || OURS.has(name) || name === '__proto__') continue;
    const value = name === 'retry-after' ? toRetryAfter(original) : original;
    if (isSendable(name, value)) headers[name] = Array.isArray(value) ? value.map(String) : String(value);
    else onInvalid(name);
  }
  return headers;
}

export const responseHeaders = (contentType: string, own: ResponseHeaders): ResponseHeaders => ({
  'content-type': contentType,
  'cache-control': 'no-store',
  'x-content-type-options': 'nosniff',
  ...own,
});

export interface Connection {
  readonly isHttp2: boolean;
  /** Whether the server will close it after this response. It is undefined on a host that sets `Connection` itself. */
  readonly closes?: boolean;
}

export interface ProblemHeaders {
  /** The success's headers that stay. Remove the others. */
  readonly kept: ResponseHeaders;
  /** The problem's own. Each replaces a kept header of the same name. */
  readonly added: ResponseHeaders;
}

function isStale(name: string, value: unknown, status: number): boolean {
  // On a 416, `bytes */10` tells the client the real length (RFC 9110, section 15.5.17).
  if (status === 416 && name === 'content-range') return !String(value).includes('*/');
  return STALE.has(name) || INSTRUCTION.test(name);
}

/** Node also throws if certain headers have several values on HTTP/2. Only cookies cannot be joined into one. */
function forHttp2(headers: ResponseHeaders): ResponseHeaders {
  const allowed = Object.entries(headers).filter(([name]) => !CONNECTION_SPECIFIC.has(name));
  return Object.fromEntries(
    allowed.map(([name, value]) => [name, name === 'set-cookie' ? value : [value].flat().join(', ')]),
  );
}

/** The headers to send with a problem. `success` has those that the app had set, with their names in lower case. */
export function problemHeaders(
  { status, headers }: { readonly status: number; readonly headers: ResponseHeaders },
  success: Iterable<readonly [string, unknown]>,
  { isHttp2, closes }: Connection,
): ProblemHeaders {
  const kept: ResponseHeaders = {};
  for (const [name, value] of success) {
    const isAllowed = isSendable(name, value) && !(isHttp2 && CONNECTION_SPECIFIC.has(name));
    if (isAllowed && !isStale(name, value, status)) kept[name] = value as string | string[];
  }
  // V8 is slow to add a property to a copy that was made by spreading: a failure on Koa would cost 6% more.
  const added: ResponseHeaders = Object.assign({}, headers);
  if (kept['retry-after'] !== undefined) {
    // Rate limiters set it on the response before they throw.
    const valid = toRetryAfter(kept['retry-after']);
    if (valid === undefined) delete kept['retry-after'];
    else added['retry-after'] ??= valid;
  }
  if (headers.vary) added.vary = mergeLists(kept.vary, headers.vary);
  if (headers['set-cookie']) {
    added['set-cookie'] = [...new Set([kept['set-cookie'] ?? [], headers['set-cookie']].flat().map(String))];
  }
  if (isHttp2) return { kept, added: forHttp2(added) };
  if (closes !== undefined && (headers.upgrade || kept.upgrade)) {
    // RFC 9110, section 7.8. Once this header is set, Node closes the connection only if the header says so.
    added.connection = mergeLists(kept.connection, headers.connection, 'upgrade', closes ? 'close' : undefined);
  }
  return { kept, added };
}

/**
 * What to change if middleware has set more headers on a problem, taking it for a success. `own` are those that the
 * problem was made with. A value that is undefined means that the header is to be removed.
 */
export function corrections(current: Headers, own: ResponseHeaders): [name: string, value: string | undefined][] {
  const names = [...new Set(['cache-control', ...current.keys()])].filter((name) => INSTRUCTION.test(name));
  const wanted = names.map((name): [string, string | undefined] => [name, own[name]?.toString()]);
  return wanted.filter(([name, value]) => (current.get(name) ?? undefined) !== value);
}
