import { P } from 'ts-pattern';
import { pick, readText } from '../../errors/read.js';
import { type Disclosure, disclose, type Known, oneOf } from '../known.js';
import { ALREADY_EXISTS, BUSY, database, REFERENCE_CONFLICT } from './outcomes.js';

/** mysql, mysql2 and mariadb. */
export const mysqlRules: readonly Known[] = [
  database({ sqlState: P.string, errno: oneOf(1022, 1062, 1169, 1586) }, ALREADY_EXISTS),
  database({ sqlState: P.string, errno: oneOf(1216, 1217, 1451, 1452) }, REFERENCE_CONFLICT),
  database({ sqlState: P.string, errno: oneOf(1205, 1213) }, BUSY),
];

// The server does not escape quotes inside a value, so the value runs up to the words that follow it.
const VALUE = /(entry|value:?|near|string|record) '(?:.*'(?= for (?:key|column|function) | at line )|.*)/s;

// `sql` has the values filled in, and wrappers copy it into `message`; `sqlMessage` is the server's alone.
export const mysqlDisclosure: Disclosure = disclose({ sqlState: P.any, errno: P.number }, (error, message) => ({
  message: (readText(error, 'sqlMessage')?.slice(0, 4096) ?? message())
    .replace(VALUE, "$1 '[redacted]'")
    .replace(/\nsql: .*/s, ''),
  fields: pick(error, ['errno', 'sqlState']),
}));
