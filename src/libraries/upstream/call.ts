import { dig, read } from '../../support/read.js';
import type { UpstreamCall } from '../library.js';

const pathsOf = (...paths: string[]): string[][] => paths.map((path) => path.split('.'));

// Where HTTP clients keep each fact, most trustworthy first: http-errors overwrites a top-level status.
const METHOD = pathsOf('config.method', 'options.method', 'request.method', 'response.request.method', 'method');
const URL_AT = pathsOf(
  'response.url',
  'request.url',
  'options.url',
  'config.url',
  'response.request.url',
  'rawResponse.url',
  'url',
  'request',
);
const STATUS = pathsOf(
  'response.status',
  'response.statusCode',
  'rawResponse.status',
  'httpResponse.status',
  'httpResponse.statusCode',
  'res.statusCode',
  'meta.statusCode',
  'raw.statusCode',
  '$metadata.httpStatusCode',
  'status',
  'statusCode',
);
const HEADERS = pathsOf('response.headers', 'rawResponse.headers', 'responseHeaders', 'meta.headers', 'headers');
const REQUEST_ID = pathsOf('$metadata.requestId', 'requestId', 'requestID', 'request_id');

function first(error: unknown, paths: readonly string[][], fits: (value: unknown) => boolean): unknown {
  for (const path of paths) {
    const value = dig(error, path);
    if (fits(value)) return value;
  }
  return undefined;
}

const isText = (value: unknown): boolean => typeof value === 'string' && value !== '';

/** Reads the call from wherever clients are known to keep it. */
export const usualCall = (error: unknown): UpstreamCall => ({
  method: first(error, METHOD, isText),
  url: first(error, URL_AT, (url) => isText(url) || isText(read(url, 'href'))),
  status: first(error, STATUS, (status) => typeof status === 'number' && status >= 100),
  headers: first(error, HEADERS, (headers) => typeof headers === 'object'),
  requestId: first(error, REQUEST_ID, isText),
});
