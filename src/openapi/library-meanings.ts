import { TOKEN_EXPIRED, TOKEN_INVALID } from '../libraries/auth/jwt.js';
import {
  ALREADY_EXISTS,
  BUSY,
  INVALID_VALUE,
  RECORD_CONFLICT,
  RECORD_NOT_FOUND,
  REFERENCE_CONFLICT,
} from '../libraries/database/meanings.js';
import type { BuiltInMeaning } from '../libraries/library.js';
import { UPSTREAM_FAILED, UPSTREAM_TIMED_OUT, UPSTREAM_UNAVAILABLE } from '../libraries/upstream/meanings.js';

/** Every meaning with a code of its own that a library's error can have, for the error catalogue. */
export const BUILT_IN_MEANINGS: readonly BuiltInMeaning[] = [
  UPSTREAM_FAILED,
  UPSTREAM_UNAVAILABLE,
  UPSTREAM_TIMED_OUT,
  ALREADY_EXISTS,
  REFERENCE_CONFLICT,
  RECORD_CONFLICT,
  RECORD_NOT_FOUND,
  BUSY,
  INVALID_VALUE,
  TOKEN_EXPIRED,
  TOKEN_INVALID,
];
