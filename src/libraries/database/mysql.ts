import { P } from 'ts-pattern';
import { readText } from '../../support/read.js';
import { oneOf } from '../guards.js';
import type { Library } from '../library.js';
import { library, messageOf } from '../library.js';
import { ALREADY_EXISTS, BUSY, REFERENCE_CONFLICT } from './meanings.js';

// The server does not escape quotes inside a value, so the value runs up to the words that follow it.
const VALUE = /(entry|value:?|near|string|record) '(?:.*'(?= for (?:key|column|function) | at line )|.*)/s;

/** mysql, mysql2 and mariadb. */
export const mysql: Library = library(
  { sqlState: P.any, errno: P.number },
  {
    meanings: [
      [{ errno: oneOf(1022, 1062, 1169, 1586) }, ALREADY_EXISTS],
      [{ errno: oneOf(1216, 1217, 1451, 1452) }, REFERENCE_CONFLICT],
      [{ errno: oneOf(1205, 1213) }, BUSY],
    ],
    safeFields: ['errno', 'sqlState'],
    // `sql` has the values filled in, and wrappers copy it into `message`. `sqlMessage` is the server's alone.
    safeMessage: (error) =>
      (readText(error, 'sqlMessage')?.slice(0, 4096) ?? messageOf(error))
        .replace(VALUE, "$1 '[redacted]'")
        .replace(/\nsql: .*/s, ''),
  },
);
