import { P } from 'ts-pattern';
import { REDACTED } from '../../redact/placeholder.js';
import { read } from '../../support/read.js';
import { ERROR_STATUS, FUNCTION } from '../guards.js';
import type { Library } from '../library.js';
import { library, messageOf } from '../library.js';

// Other frameworks' ways to say which response an error should get.

/** Hono's `HTTPException` keeps its headers on a response of its own. */
export const honoException: Library = library(
  { getResponse: FUNCTION, res: P.any, status: ERROR_STATUS },
  {
    states: ({ status, message, res }) => ({ status, message, headers: read(res, 'headers'), wrapsValidation: true }),
    safeFields: ['status'],
    publicMessage: true,
  },
);

export const feathersError: Library = library(
  { className: P.string, type: 'FeathersError', code: ERROR_STATUS },
  { states: ({ code, message }) => ({ status: code, message }), safeFields: ['className'], publicMessage: true },
);

export const restifyError: Library = library(
  { jse_info: {}, body: { code: P.string }, statusCode: ERROR_STATUS },
  { safeFields: (error) => ({ restCode: error.body.code }), publicMessage: true },
);

const withoutGraphQLValues = (error: unknown): string =>
  messageOf(error)
    .replace(/^Value ".*"(?= does not exist in )/s, `Value ${REDACTED}`)
    .replace(/(got invalid value|\bvalue:|, found|Unexpected) (?!<EOF>).*/s, `$1 ${REDACTED}`);

export const graphQLError: readonly Library[] = [
  library(
    { extensions: { http: { status: ERROR_STATUS } }, name: 'GraphQLError' },
    {
      states: ({ extensions: { http }, message }) => ({ status: http.status, message, headers: read(http, 'headers') }),
    },
  ),
  // A request that could not be run at all: bad syntax, a query that is not valid, or a bad variable.
  library(
    { locations: P.array(), path: undefined, name: 'GraphQLError' },
    {
      states: (error) => ({ status: 400, message: withoutGraphQLValues(error) }),
      safeFields: ['locations'],
      safeMessage: withoutGraphQLValues,
      publicMessage: true,
      hideCause: true,
    },
  ),
  // The executor wraps what a resolver threw.
  library(
    { locations: P.any, path: P.array(), originalError: P.nonNullable },
    { transparent: true, safeFields: ['path'] },
  ),
];
