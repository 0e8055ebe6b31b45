import { P } from 'ts-pattern';
import type { HeaderValues, Meaning } from '../errors/meaning.js';
import { dig, isObject, read, readText } from '../errors/read.js';
import { createFinder, type Finder } from '../match/finder.js';
import { listIssues } from '../problem/issues.js';
import { findDisclosure } from './disclosures.js';
import { ERROR_STATUS, FUNCTION, family, type Known, unless } from './known.js';
import { upstreamCallOf } from './upstream/index.js';
import { issuesOf } from './validation/index.js';

interface Stated {
  readonly status: number;
  readonly message: unknown;
  readonly expose?: unknown;
  readonly headers?: unknown;
}

/**
 * The meaning of an error that states its status. `httpError(400, other)` and Boom decorate the other library's
 * error in place, so its message and headers are then that library's, and are not sent.
 */
export function statedMeaning(error: object, { status, message, expose, headers }: Stated): Meaning {
  const shown = typeof expose === 'boolean' ? expose : status < 500;
  const borrowed = !isOwnHttpError(error) && findDisclosure(error);
  const issues = borrowed && shown && issuesOf(error);
  return {
    status,
    detail: shown && typeof message === 'string' && (!borrowed || borrowed.publicMessage) ? message : undefined,
    data: issues ? listIssues(issues) : undefined,
    headers:
      isObject(headers) && !(borrowed && headers === read(error, 'headers') && upstreamCallOf(error))
        ? (headers as HeaderValues)
        : undefined,
  };
}

/** Made by http-errors rather than decorated by it: the status is on its prototype. */
const isOwnHttpError = (error: object): boolean => 'expose' in error && !Object.hasOwn(error, 'status');

/** `httpError(axiosError)` and `ctx.throw(axiosError)` only copy the status that the other service gave. */
function keptFromUpstream(error: object): boolean {
  const call = isOwnHttpError(error) ? undefined : upstreamCallOf(error);
  return call !== undefined && (call.status ?? 500) === read(error, 'status');
}

const isFastifySchemaError = (error: object): boolean =>
  'validationContext' in error && read(error, 'statusCode') === 400;

function nestMessage(response: unknown, fallback: unknown): unknown {
  const message = read(response, 'message') ?? fallback;
  return Array.isArray(message) ? message.filter((line) => typeof line === 'string').join('; ') : message;
}

const http = family('http');

export const deliberateRules: readonly Known[] = [
  http({ isBoom: true, output: { statusCode: ERROR_STATUS } }, (error) =>
    statedMeaning(error, {
      status: error.output.statusCode,
      message: dig(error, ['output', 'payload', 'message']),
      headers: dig(error, ['output', 'headers']),
    }),
  ),
  // http-errors, by the test of its own `isHttpError`
  unless(
    (error) => read(error, 'status') !== read(error, 'statusCode') || keptFromUpstream(error),
    http({ expose: P.boolean, status: ERROR_STATUS }, (error) =>
      statedMeaning(error, {
        status: error.status,
        message: readText(error, 'message'),
        expose: error.expose,
        headers: error.headers,
      }),
    ),
  ),
  http({ name: 'FastifyError', statusCode: ERROR_STATUS }, (error) =>
    statedMeaning(error, {
      status: error.statusCode,
      message: error.message,
      expose: error.expose,
      headers: error.headers,
    }),
  ),
  // Nest's HttpException
  http({ getResponse: FUNCTION, getStatus: FUNCTION, status: ERROR_STATUS }, (error) =>
    statedMeaning(error, { status: error.status, message: nestMessage(error.response, error.message) }),
  ),
].map((entry) => unless(isFastifySchemaError, entry));

export const findDeliberate: Finder<Known> = createFinder(deliberateRules);
