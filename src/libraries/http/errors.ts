import { P } from 'ts-pattern';
import { dig, read } from '../../support/read.js';
import { ERROR_STATUS, FUNCTION } from '../guards.js';
import type { Library } from '../library.js';
import { library } from '../library.js';

/** Boom's `data` is whatever the app had at hand, which is often the request's payload. */
export const boom: Library = library(
  { isBoom: true, output: { statusCode: ERROR_STATUS } },
  {
    states: ({ output }) => ({
      status: output.statusCode,
      message: dig(output, ['payload', 'message']),
      headers: read(output, 'headers'),
    }),
    safeFields: [],
    publicMessage: true,
  },
);

/** Recognised as its own `isHttpError` does it. */
export const httpErrors: Library = library(
  { expose: P.boolean, status: ERROR_STATUS },
  {
    except: (error) => error.status !== error.statusCode,
    states: ({ status, message, expose, headers }) => ({ status, message, expose, headers }),
  },
);

/** @fastify/error. A failed schema has this shape too, but it is a validator's error. */
export const fastifyError: Library = library(
  { name: 'FastifyError', statusCode: ERROR_STATUS },
  { states: ({ statusCode, message, expose, headers }) => ({ status: statusCode, message, expose, headers }) },
);

function nestMessage(response: unknown, fallback: unknown): unknown {
  const message = read(response, 'message') ?? fallback;
  return Array.isArray(message) ? message.filter((line) => typeof line === 'string').join('; ') : message;
}

export const nestException: Library = library(
  { getResponse: FUNCTION, getStatus: FUNCTION, status: ERROR_STATUS },
  { states: ({ status, response, message }) => ({ status, message: nestMessage(response, message) }) },
);
