import { read } from '../support/read.js';
import type { Logger } from './logger.js';

/** What errmatch needs to know of a request, on any framework. */
export interface RequestInfo {
  readonly method: string;
  /** Its query string is never logged. */
  readonly url: string;
  /** The route's template, such as `/orders/:id`. */
  readonly route?: string | undefined;
  /** Node's headers (names in lower case) or fetch's. Only the request id and `traceparent` are read. */
  readonly headers?:
    | Readonly<Record<string, string | string[] | undefined>>
    | { get(name: string): string | null }
    | undefined;
  /** The framework's id, used if the request has none in its header. */
  readonly id?: unknown;
  /** The request's own logger, used if the handler has no `logger`. */
  readonly log?: Logger | undefined;
  /** The framework's own request, which the `context` option receives. */
  readonly native?: unknown;
  /** Aborted once the client has disconnected. An error that the disconnection caused is then logged as a 499, at `debug`. */
  readonly signal?: { readonly aborted: boolean; readonly reason?: unknown } | undefined;
  /** The status that had already been sent when the failure happened. It is logged as `http.sentStatus`. */
  readonly sentStatus?: number | undefined;
  /** @internal With `sentStatus`: the failure does not interrupt the app's reply, as when it comes after the end. */
  readonly replyStands?: boolean | undefined;
  /** @internal With `sentStatus`: the content type of a body that has begun, if a chunk can be added to it. */
  readonly streamType?: string | undefined;
  /** @internal Keeps a serverless host running until a hook's promise has settled. It does nothing on other hosts. */
  readonly waitUntil?: ((promise: Promise<unknown>) => void) | undefined;
  /** @internal The headers that the app has set. Middleware may put the request's id only there. */
  readonly response?: { getHeader(name: string): unknown } | undefined;
  /** @internal The templates that match the path, whatever the method. They show its secrets where there is no `route`. */
  readonly routesAtPath?: (() => readonly string[]) | undefined;
  /** @internal */
  readonly preset?: Preset | undefined;
  /** @internal The body of the response that the error holds, which only an adapter can wait for. */
  readonly statedBody?: unknown;
}

/** The status that the app had put on the response, still unsent, when it threw. */
export interface Preset {
  readonly status: number;
  /** The framework's own handler would send it whatever was thrown. */
  readonly binding?: boolean;
}

export interface RequestIds {
  readonly requestId?: string | undefined;
  readonly traceId?: string | undefined;
}

// The client chooses these and they are echoed, so anything unusual is left out.
const REQUEST_ID = /^[\w.:/+=@-]{1,128}$/;
const TRACEPARENT = /^(?!ff)([\da-f]{2})-(?!0{32})([\da-f]{32})-(?!0{16})[\da-f]{16}-[\da-f]{2}(-.*)?$/;

function headerOf({ headers }: RequestInfo, name: string): unknown {
  return typeof headers?.get === 'function' ? headers.get(name) : read(headers, name);
}

function asRequestId(id: unknown): string | undefined {
  const text = typeof id === 'number' || typeof id === 'bigint' ? String(id) : id;
  return typeof text === 'string' && REQUEST_ID.test(text) ? text : undefined;
}

function asTraceId(traceparent: unknown): string | undefined {
  const parts = typeof traceparent === 'string' ? TRACEPARENT.exec(traceparent) : null;
  // Only versions after 00 may have further fields.
  return parts && !(parts[1] === '00' && parts[3]) ? parts[2] : undefined;
}

export function idsOf(request: RequestInfo, requestIdHeader: string): RequestIds {
  return {
    requestId:
      asRequestId(headerOf(request, requestIdHeader)) ??
      asRequestId(request.response?.getHeader(requestIdHeader)) ??
      asRequestId(request.id),
    traceId: asTraceId(headerOf(request, 'traceparent')),
  };
}

function before(mark: string, text: string): string {
  const end = text.indexOf(mark);
  return end < 0 ? text : text.slice(0, end);
}

/** The path alone: no query string, and no origin (which may hold credentials) if the URL is absolute. */
export function pathOf(url: string): string {
  const path = before('#', before('?', url));
  return path.startsWith('/') ? path : path.replace(/^[a-z]+:\/\/[^/]*/i, '') || '/';
}

const READ_LATER = ['signal', 'log', 'native', 'sentStatus', 'streamType', 'preset', 'statedBody'] as const;

/** Reads each member once, so that a request which cannot be read fails here and not while its line is written. */
export function checkedRequest(request: RequestInfo): RequestInfo {
  for (const key of READ_LATER) void request[key];
  const { method, url, route } = request;
  const isText = typeof method === 'string' && typeof url === 'string' && typeof (route ?? '') === 'string';
  return isText ? request : { ...request, method: String(method), url: String(url), route: route && String(route) };
}
