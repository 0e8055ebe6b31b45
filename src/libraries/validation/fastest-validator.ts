import { P } from 'ts-pattern';
import { dottedSteps } from '../../errors/pointer.js';
import { listLike } from '../guards.js';
import type { Library } from '../library.js';
import { validator } from './validator.js';

/** The list that a check returns. */
export const fastestValidator: Library = validator(
  listLike({ field: P.string, type: P.string, message: P.string }),
  (issues) =>
    issues.map(({ field, message, type, actual }) => ({
      path: dottedSteps(field),
      message,
      code: type,
      value: actual,
    })),
);
