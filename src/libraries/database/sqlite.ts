import { withoutStatementValues } from '../../redact/sql.js';
import { like } from '../guards.js';
import type { Library } from '../library.js';
import { library, messageOf } from '../library.js';
import { ALREADY_EXISTS, BUSY, REFERENCE_CONFLICT } from './meanings.js';

/** better-sqlite3, libsql, sqlite3 and node:sqlite agree on SQLite's messages, but not on how precise their codes are. */
export const sqlite: Library = library(
  { code: like(/^(?:ERR_)?SQLITE_/) },
  {
    meanings: [
      [{ message: like(/UNIQUE constraint failed/) }, ALREADY_EXISTS],
      [{ message: like(/FOREIGN KEY constraint failed/) }, REFERENCE_CONFLICT],
      [{ message: like(/database (?:table )?is locked/) }, BUSY],
    ],
    safeFields: [],
    safeMessage: (error) =>
      withoutStatementValues(messageOf(error)).replace(
        /(near "'|unrecognized token: "|JSON path\b).*/s,
        '$1 [redacted]',
      ),
  },
);
