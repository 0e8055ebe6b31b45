import { P } from 'ts-pattern';
import type { Library } from '../library.js';
import { library } from '../library.js';
import { wrapperMessage } from './sql.js';

export const objection: Library = library(
  { nativeError: P.nonNullable },
  { safeFields: [], safeMessage: wrapperMessage },
);
