import { P } from 'ts-pattern';
import { like } from './guards.js';
import type { Library } from './library.js';
import { library } from './library.js';

/** These errors have no meaning of their own, but they hold the input that caused them. */
export const quotedInput: readonly Library[] = [
  // V8's JSON errors and ts-pattern's failed `exhaustive()`. Text redaction takes the input out of their messages.
  library({ name: 'SyntaxError', message: like(/is not valid JSON$/) }, { safeFields: [] }),
  library({ input: P.any, message: like(/^Pattern matching error: /) }, { safeFields: [] }),
];
