import { isErrorStatus } from '../../errors/meaning.js';
import { dig, isError, isPlainObject, read, readText } from '../../support/read.js';
import type { UpstreamCall } from '../library.js';
import { messageOf } from '../library.js';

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
const STATUS_BY_OTHER_NAMES = pathsOf(
  'httpStatus',
  'httpStatusCode',
  'httpCode',
  'http_code',
  'http_status',
  'http_status_code',
  'status_code',
  'error_code',
  'errorCode',
  'responseStatus',
  'data.httpStatus',
  'error.http_code',
  'code',
);
const HEADERS = pathsOf(
  'response.headers',
  'rawResponse.headers',
  'httpResponse.headers',
  '$response.headers',
  'res.headers',
  'responseHeaders',
  'meta.headers',
  'headers',
);
const REQUEST_ID = pathsOf(
  '$metadata.requestId',
  'requestId',
  'requestID',
  'request_id',
  'amzRequestid',
  'correlationId',
);
const HOST = pathsOf('hostname', 'host', 'address', 'broker', 'meta.driverAdapterError.cause.host');
const PORT = pathsOf('port', 'meta.driverAdapterError.cause.port');

/** "connect ECONNREFUSED 10.0.0.7:5432", "Can't reach database server at `db:5432`", "getaddrinfo ENOTFOUND db" */
const HOST_IN_MESSAGE = /\b(?:E[A-Z_]{5,20}|at|to) `?([\w.-]{1,253}:\d{2,5})\b|getaddrinfo E[A-Z_]+ ([\w.-]{1,253})/;

/** "error sending request for url (http://stock/items)", which may also have "from 10.0.0.2:51234" */
const URL_IN_MESSAGE = /^error sending request (?:from \S+ )?for (?:url \()?(https?:\/\/[^\s)]+)/;

function first(error: unknown, paths: readonly string[][], fits: (value: unknown) => boolean): unknown {
  for (const path of paths) {
    const value = dig(error, path);
    if (fits(value)) return value;
  }
  return undefined;
}

const isText = (value: unknown): boolean => typeof value === 'string' && value !== '';

export function isResponseObject(value: unknown): boolean {
  if (typeof (read(value, 'status') ?? read(value, 'statusCode')) !== 'number') return false;
  // `{ statusCode: 409, message: 'Taken' }` is a body that the app means to send.
  return read(value, 'message') === undefined || read(value, 'headers') !== undefined;
}

const MAX_KEYS = 20;

/** Our own server's response has a status too, and an app may have put its context on an error. */
const isReceivedResponse = (value: unknown): boolean =>
  isResponseObject(value) &&
  ['url', 'headers', 'body', 'data'].some((key) => read(value, key) !== undefined) &&
  ['setHeader', 'res'].every((key) => read(value, key) === undefined);

/** The object that has the reply, if an SDK keeps that one level down, as in `error.extensions.response`. */
export function nestedHolder(error: unknown): object | undefined {
  if (!isError(error) || read(error, 'response') != null) return undefined;
  const members = Object.keys(error)
    .slice(0, MAX_KEYS)
    .map((key) => read(error, key));
  return members.filter(isPlainObject).find((member) => isReceivedResponse(member.response));
}

function hostOf(error: unknown): string | undefined {
  const [host, port] = [first(error, HOST, isText), first(error, PORT, (value) => typeof value === 'number')];
  if (host) return port ? `${host}:${port}` : String(host);
  const found = HOST_IN_MESSAGE.exec(messageOf(error).slice(0, 512));
  return found?.[1] ?? found?.[2];
}

/** Bun's fetch has the URL in `path`, and Deno's in the message of its error or of that error's cause. */
function urlOfFetch(error: unknown): string | undefined {
  const path = readText(error, 'path');
  if (path && /^https?:\/\//.test(path)) return path;
  const messages = [error, read(error, 'cause')].map((link) => messageOf(link).slice(0, 2048));
  return messages.map((message) => URL_IN_MESSAGE.exec(message)?.[1]).find(Boolean);
}

/** Some clients make the whole reply their message, as JSON. */
function statusInMessage(error: unknown): number | undefined {
  const message = readText(error, 'message');
  const found = message?.startsWith('{') && /"status(?:Code)?": ?([45]\d\d)\b/.exec(message.slice(0, 200));
  return found ? Number(found[1]) : undefined;
}

export const statusOfCall = (error: unknown): unknown =>
  first(error, STATUS, (status) => typeof status === 'number' && status >= 100) ??
  first(error, STATUS_BY_OTHER_NAMES, isErrorStatus) ??
  statusInMessage(error);

/** Reads the call from wherever clients are known to keep it. */
export function usualCall(error: unknown): UpstreamCall {
  const nested = nestedHolder(error);
  const find = (paths: readonly string[][], fits: (value: unknown) => boolean): unknown =>
    (nested && first(nested, paths, fits)) ?? first(error, paths, fits);
  return {
    method: find(METHOD, isText),
    url: find(URL_AT, (url) => isText(url) || isText(read(url, 'href'))) ?? urlOfFetch(error),
    host: hostOf(error),
    status: statusOfCall(nested ?? error),
    headers: find(HEADERS, (headers) => typeof headers === 'object'),
    requestId: find(REQUEST_ID, isText),
  };
}
