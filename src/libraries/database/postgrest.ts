import { P } from 'ts-pattern';
import { like } from '../guards.js';
import type { Library } from '../library.js';
import { library, messageOf } from '../library.js';
import { UPSTREAM_FAILED } from '../upstream/meanings.js';
import { RECORD_NOT_FOUND } from './meanings.js';
import { postgresMeaning, withoutPostgresValues } from './postgres.js';

/** PostgREST, and so Supabase. It passes on Postgres's code, and has codes of its own that start with `PGRST`. */
export const postgrest: Library = library(
  { hint: P.any, details: P.any, code: like(/^(?:(?=.*\d)[\dA-Z]{5}|PGRST\d+)$/), message: P.string },
  {
    meanings(error) {
      if (error.code === 'PGRST116') return /\b0 rows/.test(String(error.details)) ? RECORD_NOT_FOUND : undefined;
      // Group 0 is its connection to Postgres, and group 3 is our credentials.
      return /^PGRST[03]/.test(error.code) ? UPSTREAM_FAILED : postgresMeaning(error);
    },
    safeFields: [],
    safeMessage: (error) => withoutPostgresValues(error.code.replace('PGRST1', '22'), messageOf(error)),
  },
);
