import { P } from 'ts-pattern';
import type { Library } from '../library.js';
import { library } from '../library.js';

/** CASL's error holds the record that was refused, and all the rules. */
export const casl: Library = library(
  { ability: P.nonNullable, name: 'ForbiddenError', action: P.string },
  {
    states: ({ message }) => ({ status: 403, message }),
    safeFields: ['action', 'subjectType', 'field'],
    publicMessage: true,
  },
);

/** rate-limiter-flexible rejects with its result, which is not an Error. */
export const rateLimiterFlexible: Library = library(
  { msBeforeNext: P.number, consumedPoints: P.number },
  {
    states: ({ msBeforeNext }) => ({
      status: 429,
      message: undefined,
      headers: { 'retry-after': Math.max(1, Math.ceil(msBeforeNext / 1000)) },
    }),
    safeFields: ['msBeforeNext', 'consumedPoints', 'remainingPoints'],
  },
);
