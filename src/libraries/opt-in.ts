import type { Rule } from '../match/rule.js';
import type { BuiltInRule } from './library.js';

const optIn = (name: BuiltInRule, causes: boolean): Rule => ({
  name,
  enables: name,
  causes,
  target: undefined,
  matches: () => false,
  map: () => undefined,
});

/**
 * Answers unique and foreign-key violations with a 409, deadlocks with a 503 and model validation with a 422, for
 * Postgres, MySQL, SQLite, MongoDB and Prisma, also inside an ORM's wrapper. It is opt-in because it takes such a
 * violation to be the client's doing, and a 409 tells the client that a value is taken.
 *
 * @example createErrorHandler({ rules: [...databaseRules] })
 */
export const databaseRules: readonly Rule[] = [optIn('database', true)];

/**
 * Answers a bad token from jsonwebtoken, jose or express-jwt with a 401 and `WWW-Authenticate`. It is opt-in because
 * only you know that the tokens your app verifies are its clients' credentials. A missing server key stays a 500.
 *
 * @example createErrorHandler({ rules: [...jwtRules] })
 */
export const jwtRules: readonly Rule[] = [optIn('jwt', false)];
