import { P } from 'ts-pattern';
import { withoutLiterals } from '../../redact/sql.js';
import { like } from '../guards.js';
import type { Library } from '../library.js';
import { library } from '../library.js';

export const drizzle: Library = library(
  { query: P.string, params: P.nonNullable, message: like(/^Failed query: /) },
  { safeFields: [], safeMessage: (error) => `Failed query: ${withoutLiterals(error.query.slice(0, 2000))}` },
);
