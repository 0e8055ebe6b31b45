import { P } from 'ts-pattern';
import { read } from '../../support/read.js';
import type { Library } from '../library.js';
import { library } from '../library.js';

const STATUSES: Readonly<Record<string, number>> = {
  PARSE_ERROR: 400,
  BAD_REQUEST: 400,
  UNAUTHORIZED: 401,
  PAYMENT_REQUIRED: 402,
  FORBIDDEN: 403,
  NOT_FOUND: 404,
  METHOD_NOT_SUPPORTED: 405,
  TIMEOUT: 408,
  CONFLICT: 409,
  PRECONDITION_FAILED: 412,
  PAYLOAD_TOO_LARGE: 413,
  UNSUPPORTED_MEDIA_TYPE: 415,
  UNPROCESSABLE_CONTENT: 422,
  PRECONDITION_REQUIRED: 428,
  TOO_MANY_REQUESTS: 429,
  CLIENT_CLOSED_REQUEST: 499,
  NOT_IMPLEMENTED: 501,
  BAD_GATEWAY: 502,
  SERVICE_UNAVAILABLE: 503,
  GATEWAY_TIMEOUT: 504,
};

export const trpc: readonly Library[] = [
  // tRPC wraps whatever a procedure throws, and gives the wrapper the same stack.
  library(
    { code: 'INTERNAL_SERVER_ERROR', name: 'TRPCError', cause: { stack: P.string } },
    { except: (error) => error.stack !== error.cause.stack, transparent: true, safeFields: [] },
  ),
  library(
    { name: 'TRPCError', code: P.string },
    {
      // With no message of its own, it repeats its cause's, which was not written for the client.
      states: ({ code, message, cause }) => ({
        status: Object.hasOwn(STATUSES, code) ? (STATUSES[code] as number) : 500,
        message: message === read(cause, 'message') ? undefined : message,
        wrapsValidation: true,
      }),
    },
  ),
];
