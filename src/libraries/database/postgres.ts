import { P } from 'ts-pattern';
import { withoutStatementValues } from '../../redact/sql.js';
import { like, oneOf } from '../guards.js';
import type { Library } from '../library.js';
import { library, messageOf } from '../library.js';
import { ALREADY_EXISTS, BUSY, REFERENCE_CONFLICT } from './meanings.js';

// Postgres quotes names and values alike. Data exceptions (class 22) and input parsers' errors quote values.
function withoutQuotedValues(code: string, message: string): string {
  const quotesValue =
    code.startsWith('22') || /at or near "(?:E?'|\$)|syntax error in ts|invalid (?:input|name) /.test(message);
  return withoutStatementValues(quotesValue ? message.replace(/".*/s, '"[redacted]"') : message);
}

/** pg, postgres.js and PGlite. */
export const postgres: Library = library(
  { severity: P.string, code: like(/^[\dA-Z]{5}$/) },
  {
    meanings: [
      [{ code: '23505' }, ALREADY_EXISTS],
      [{ code: oneOf('23503', '23001') }, REFERENCE_CONFLICT],
      [{ code: oneOf('40001', '40P01', '55P03') }, BUSY],
    ],
    // Not `detail` or `where`, which quote the row.
    safeFields: [
      'severity',
      'schema',
      'table',
      'column',
      'constraint',
      'routine',
      'table_name',
      'column_name',
      'constraint_name',
    ],
    safeMessage: (error) => withoutQuotedValues(error.code, messageOf(error)),
  },
);
