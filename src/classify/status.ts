import type { HeaderValues, Meaning } from '../errors/meaning.js';
import { isErrorStatus } from '../errors/meaning.js';
import { ownStatusOf } from '../errors/status.js';
import type { StatedResponse } from '../libraries/library.js';
import { originOf } from '../libraries/origin.js';
import { isObject, pick, read } from '../support/read.js';
import type { ChainEntry, ErrorChain } from './chain.js';
import { meaningUnder } from './chain.js';

// The meanings of errors that state their own status.

/** Made by http-errors rather than decorated by it: the status is on its prototype. */
export const isOwnHttpError = (error: unknown): boolean =>
  read(error, 'expose') !== undefined && !Object.hasOwn(error as object, 'status');

/** From a plain object, a Map or fetch's `Headers`. */
function headerEntries(headers: object): [string, HeaderValues[string]][] {
  if (Array.isArray(headers) || !(Symbol.iterator in headers)) return Object.entries(headers);
  const cookies = headers instanceof Headers ? headers.getSetCookie() : [];
  return [...(headers as Iterable<[string, string]>)].map(([name, value]) => [
    name,
    name === 'set-cookie' && cookies.length > 1 ? cookies : value,
  ]);
}

/**
 * `httpError(400, other)` and Boom decorate the other library's error in place. Its message and headers are then that
 * library's, and are not sent.
 */
function toMeaning(entry: ChainEntry, { status, message, expose, headers }: StatedResponse): Meaning {
  const shown = typeof expose === 'boolean' ? expose : status < 500;
  const decorated = isOwnHttpError(entry.value) ? undefined : entry.library;
  const fromUpstream = !isOwnHttpError(entry.value) && entry.call && headers === read(entry.value, 'headers');
  return {
    status,
    detail: shown && typeof message === 'string' && (!decorated || decorated.publicMessage) ? message : undefined,
    data: decorated && shown ? meaningUnder('validation', entry)?.data : undefined,
    headers: isObject(headers) && !fromUpstream ? Object.fromEntries(headerEntries(headers)) : undefined,
  };
}

/** `httpError(axiosError)` and `ctx.throw(axiosError)` only copy the status that the other service gave. */
const isCopiedFromUpstream = ({ value, call }: ChainEntry): boolean =>
  call !== undefined &&
  typeof read(value, 'expose') === 'boolean' &&
  !isOwnHttpError(value) &&
  (call.status ?? 500) === read(value, 'status');

/** Fastify gives every failed schema a 400, which nobody chose. */
const isFailedSchema = ({ value, stated }: ChainEntry): boolean =>
  stated?.status === 400 && read(value, 'validationContext') !== undefined;

/** A status that was set on purpose, with http-errors, Boom or the like. */
export function deliberateStatus(entry: ChainEntry): Meaning | undefined {
  if (!entry.stated || isCopiedFromUpstream(entry) || isFailedSchema(entry)) return undefined;
  return toMeaning(entry, entry.stated);
}

/** Hono and tRPC wrap a validator's error in a 400 of their own. */
export function wrappedValidation([thrown, cause]: ErrorChain): Meaning | undefined {
  return thrown.stated?.status === 400 && thrown.stated.wrapsValidation && cause
    ? meaningUnder('validation', cause)
    : undefined;
}

/** A library's wrapper says 500 when it has nothing better to say. Nobody chose that, unlike `httpError(500)`. */
export function hasDefault500({ value, stated }: ChainEntry): boolean {
  const isPlain = !stated || read(value, 'name') === 'FastifyError';
  return isPlain && ownStatusOf(value) === 500 && originOf(value) !== 'app';
}

/** The headers that HTTP asks for with a 401, 405, 416, 429 or 503. */
const REQUIRED_HEADER = /^(?:retry-after|www-authenticate|allow|content-range)$/i;

/** A `status` or `statusCode` on any error, as is usual in Express apps. Middleware also uses `httpCode`. */
export function statusField(entry: ChainEntry): Meaning | undefined {
  const { value, call } = entry;
  if (!isObject(value)) return undefined;
  const httpCode = read(value, 'httpCode');
  const status =
    ownStatusOf(value) ?? (isErrorStatus(httpCode) && originOf(value) === 'library' ? httpCode : undefined);
  if (status === undefined) return undefined;
  const { message, expose, headers } = pick(value, ['message', 'expose', 'headers']);
  const entries = isObject(headers) && !call ? headerEntries(headers) : [];
  const sent = entries.filter(([name]) => expose === true || REQUIRED_HEADER.test(name));
  return toMeaning(entry, { status, message, expose, headers: Object.fromEntries(sent) });
}

/** A bug is a TypeError or the like, a system error has a code, and Fastify marks a reply that it could not serialise. */
const isPlainError = (thrown: unknown): boolean =>
  read(thrown, 'name') === 'Error' && ['code', 'serialization'].every((key) => read(thrown, key) === undefined);

/**
 * `res.status(401)` followed by a plain Error, which Express and Fastify both honour. The message is not shown, because
 * nothing says that the status was set for this error.
 */
export const presetStatus = ({ value }: ChainEntry, status: number | undefined): Meaning | undefined =>
  isErrorStatus(status) && status !== 500 && isPlainError(value) ? { status } : undefined;
