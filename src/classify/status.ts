import type { HeaderValues, Meaning } from '../errors/meaning.js';
import { isErrorStatus } from '../errors/meaning.js';
import type { StatedResponse } from '../libraries/library.js';
import { isObject, read } from '../support/read.js';
import type { ChainEntry } from './chain.js';
import { meaningUnder } from './chain.js';

// The meanings of errors that state their own status.

/** Made by http-errors rather than decorated by it: the status is on its prototype. */
const isOwnHttpError = (error: unknown): boolean =>
  read(error, 'expose') !== undefined && !Object.hasOwn(error as object, 'status');

/**
 * `httpError(400, other)` and Boom decorate the other library's error in place. Its message and headers are then that
 * library's, and are not sent.
 */
function toMeaning(entry: ChainEntry, { status, message, expose, headers }: StatedResponse): Meaning {
  const shown = typeof expose === 'boolean' ? expose : status < 500;
  const decorated = isOwnHttpError(entry.value) ? undefined : entry.library;
  const fromUpstream = decorated && entry.call && headers === read(entry.value, 'headers');
  return {
    status,
    detail: shown && typeof message === 'string' && (!decorated || decorated.publicMessage) ? message : undefined,
    data: decorated && shown ? meaningUnder('validation', entry)?.data : undefined,
    headers: isObject(headers) && !fromUpstream ? (headers as HeaderValues) : undefined,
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

/** A `status` or `statusCode` on any error, as is usual in Express apps. Nothing says whose its `headers` are. */
export function statusField(entry: ChainEntry): Meaning | undefined {
  const { value } = entry;
  const status = [read(value, 'status'), read(value, 'statusCode')].find(isErrorStatus);
  if (status === undefined || !isObject(value)) return undefined;
  return toMeaning(entry, { status, message: read(value, 'message'), expose: read(value, 'expose') });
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
