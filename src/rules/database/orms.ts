import { P } from 'ts-pattern';
import { causeOf, dig, pick, read } from '../../errors/read.js';
import { type Disclosure, disclose, type Known, like, listLike } from '../known.js';
import { toDisclosure, toRule } from '../validation/answer.js';
import { validator } from '../validation/validator.js';
import { ALREADY_EXISTS, database, REFERENCE_CONFLICT } from './outcomes.js';
import { withoutLiterals } from './statement.js';

// By name, because the error for a unique violation is a subclass of this one.
const sequelizeModel = validator(
  { name: 'SequelizeValidationError', errors: listLike({ message: P.string }) },
  (error) =>
    error.errors.map((item) => ({
      path: typeof item.path === 'string' ? [item.path] : [],
      message: item.message.replace(`${String(dig(item, ['instance', 'constructor', 'name']))}.`, ''),
      code: item.validatorKey,
      value: item.value,
    })),
);

/** Other ORMs need no rule: the driver's error is found among their causes. */
export const ormRules: readonly Known[] = [
  database({ name: 'SequelizeUniqueConstraintError' }, ALREADY_EXISTS),
  database({ name: 'SequelizeForeignKeyConstraintError' }, REFERENCE_CONFLICT),
  toRule('database', sequelizeModel),
];

/** The wrapper's message is the driver's, which is logged in its safe form as the cause. */
const asWrapper = (error: unknown): { message?: string } => (causeOf(error) ? { message: 'The query failed.' } : {});

export const ormDisclosures: readonly Disclosure[] = [
  toDisclosure(sequelizeModel),
  disclose({ name: like(/^Sequelize\w*Error$/) }, (error) => ({
    ...asWrapper(error),
    fields: pick(error, ['table', 'index']),
  })),
  // TypeORM and Objection
  disclose({ driverError: P.nonNullable }, asWrapper),
  disclose({ nativeError: P.nonNullable }, asWrapper),
  disclose({ entityClass: P.nonNullable, criteria: P.any }, (_, message) => ({
    message: message().replace(/ matching: .*/s, ''),
  })),
  // Drizzle
  disclose({ query: P.string, params: P.nonNullable, message: like(/^Failed query: /) }, (error) => ({
    message: `Failed query: ${withoutLiterals(error.query.slice(0, 2000))}`,
  })),
  // ioredis
  disclose({ command: { name: P.string, args: P.nonNullable } }, (error, message) => ({
    message: message().replace(/, with args beginning with: .*/s, ''),
    fields: { command: read(error.command, 'name') },
  })),
];

/** Knex and Sequelize put the statement and its values on any error that a query meets, a time-out or a lost connection too. */
export const statementDisclosure: Disclosure = disclose({ sql: P.string }, (error) => ({
  fields: {
    ...pick(
      error,
      Object.keys(error).filter(
        (key) => !/^(?:sql\w*|bindings|param(?:eter)?s|values|args|name|message|stack|code|cause)$/.test(key),
      ),
    ),
    sql: withoutLiterals(error.sql.slice(0, 2000)),
  },
}));
