import { P } from 'ts-pattern';
import { pick } from '../../errors/read.js';
import { type Disclosure, disclose, type Known, like, oneOf } from '../known.js';
import { ALREADY_EXISTS, BUSY, database, REFERENCE_CONFLICT } from './outcomes.js';
import { withoutStatementValues } from './statement.js';

/** pg, postgres.js and PGlite. */
export const postgresRules: readonly Known[] = [
  database({ code: '23505', severity: P.string }, ALREADY_EXISTS),
  database({ code: oneOf('23503', '23001'), severity: P.string }, REFERENCE_CONFLICT),
  database({ code: oneOf('40001', '40P01', '55P03'), severity: P.string }, BUSY),
];

// Not `detail` or `where`, which quote the row.
const FIELDS = [
  'severity',
  'schema',
  'table',
  'column',
  'constraint',
  'routine',
  'table_name',
  'column_name',
  'constraint_name',
];

// Postgres quotes names and values alike. Data exceptions (class 22) and input parsers' errors quote values.
function safeMessage(code: string, message: string): string {
  const quotesValue =
    code.startsWith('22') || /at or near "(?:E?'|\$)|syntax error in ts|invalid (?:input|name) /.test(message);
  return withoutStatementValues(quotesValue ? message.replace(/".*/s, '"[redacted]"') : message);
}

export const postgresDisclosure: Disclosure = disclose(
  { severity: P.string, code: like(/^[\dA-Z]{5}$/) },
  (error, message) => ({
    message: safeMessage(error.code, message()),
    fields: pick(error, FIELDS),
  }),
);
