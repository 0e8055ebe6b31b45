import { type Disclosure, disclose, type Known, like } from '../known.js';
import { ALREADY_EXISTS, BUSY, database, REFERENCE_CONFLICT } from './outcomes.js';
import { withoutStatementValues } from './statement.js';

// better-sqlite3, libsql, sqlite3 and node:sqlite agree on SQLite's messages, but not on how fine their codes are.
const code = like(/^(?:ERR_)?SQLITE_/);

export const sqliteRules: readonly Known[] = [
  database({ code, message: like(/UNIQUE constraint failed/) }, ALREADY_EXISTS),
  database({ code, message: like(/FOREIGN KEY constraint failed/) }, REFERENCE_CONFLICT),
  database({ code, message: like(/database (?:table )?is locked/) }, BUSY),
];

export const sqliteDisclosure: Disclosure = disclose({ code }, (_, message) => ({
  message: withoutStatementValues(message()).replace(/(near "'|unrecognized token: "|JSON path\b).*/s, '$1 [redacted]'),
}));
