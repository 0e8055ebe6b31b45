import type { UpstreamCall } from '../libraries/library.js';
import { read, readText } from '../support/read.js';
import type { Budget } from './budget.js';

const REQUEST_ID_HEADERS = [
  'x-request-id',
  'request-id',
  'x-amzn-requestid',
  'x-amz-request-id',
  'x-github-request-id',
  'x-ms-request-id',
  'x-correlation-id',
];

/** An "@" in a query string that directly follows the host does not end any credentials. */
const CREDENTIALS = /\/\/(?![^/@:?#]*(?::\d*)?[?#])[^/]*@/;

/** A URL without its credentials, query string or fragment. */
export function safeUrl(url: unknown): string | undefined {
  const text = typeof url === 'string' ? url : readText(url, 'href');
  return (
    text
      ?.slice(0, 2048)
      .replace(CREDENTIALS, '//')
      .replace(/[?#].*/s, '') || undefined
  );
}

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
export function upstreamBlock(call: UpstreamCall, budget: Budget): object | undefined {
  const text = (value: unknown, limit: number): string | undefined =>
    typeof value === 'string' ? budget.text(value, limit) : undefined;
  const block = {
    method: text(call.method, 16)?.toUpperCase(),
    url: text(call.url, 512),
    host: text(call.host, 256),
    status: call.status,
    requestId: text(call.requestId ?? requestIdIn(call.headers), 128),
  };
  return Object.values(block).some((value) => value !== undefined) ? block : undefined;
}
