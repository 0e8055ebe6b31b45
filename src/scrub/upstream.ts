import type { UpstreamCall } from '../libraries/library.js';
import { read } from '../support/read.js';

const REQUEST_ID_HEADERS = [
  'x-request-id',
  'request-id',
  'x-amzn-requestid',
  'x-amz-request-id',
  'x-github-request-id',
  'x-ms-request-id',
  'x-correlation-id',
];

function requestIdIn(headers: unknown): unknown {
  const get = read(headers, 'get');
  try {
    return REQUEST_ID_HEADERS.map((name) =>
      typeof get === 'function' ? get.call(headers, name) : read(headers, name),
    ).find(Boolean);
  } catch {
    return undefined;
  }
}

/** The log line's `upstream` block, if anything is known of the call. */
export function upstreamBlock(call: UpstreamCall, copy: (text: string, limit: number) => string): object | undefined {
  const text = (value: unknown, limit: number): string | undefined =>
    typeof value === 'string' ? copy(value, limit) : undefined;
  const block = {
    method: text(call.method, 16)?.toUpperCase(),
    url: text(call.url, 512),
    host: text(call.host, 256),
    status: call.status,
    requestId: text(call.requestId ?? requestIdIn(call.headers), 128),
    retryAfter: call.retryAfter,
    instance: text(call.instance, 256),
    code: text(call.code, 128),
    reason: text(call.reason, 512),
    body: text(call.body, 1024),
  };
  const known = Object.entries(block).filter(([, value]) => value !== undefined);
  return known.length > 0 ? Object.fromEntries(known) : undefined;
}
