import type { Rule } from '../../match/rule.js';
import type { Disclosure } from '../known.js';
import { mongodbDisclosures, mongodbRules } from './mongodb.js';
import { mysqlDisclosure, mysqlRules } from './mysql.js';
import { ormDisclosures, ormRules, statementDisclosure } from './orms.js';
import { postgresDisclosure, postgresRules } from './postgres.js';
import { prismaDisclosure, prismaRules } from './prisma.js';
import { sqliteDisclosure, sqliteRules } from './sqlite.js';

/**
 * Answers unique and foreign-key violations with a 409, deadlocks with a 503 and model validation with a 422, for
 * Postgres, MySQL, SQLite, MongoDB and Prisma, also inside an ORM's wrapper. It is opt-in because it takes such a
 * violation to be the client's doing, and a 409 tells the client that a value is taken.
 *
 * @example createErrorHandler({ rules: [...databaseRules] })
 */
export const databaseRules: readonly Rule[] = [
  ...postgresRules,
  ...mysqlRules,
  ...sqliteRules,
  ...mongodbRules,
  ...prismaRules,
  ...ormRules,
];

export const databaseDisclosures: readonly Disclosure[] = [
  ...ormDisclosures,
  postgresDisclosure,
  mysqlDisclosure,
  sqliteDisclosure,
  ...mongodbDisclosures,
  prismaDisclosure,
  statementDisclosure,
];
