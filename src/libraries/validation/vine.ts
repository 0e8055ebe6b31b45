import { P } from 'ts-pattern';
import { dottedSteps } from '../../errors/pointer.js';
import { listLike } from '../guards.js';
import type { Library } from '../library.js';
import { validator } from './validator.js';

export const vine: Library = validator(
  { code: 'E_VALIDATION_ERROR', messages: listLike({ message: P.string }) },
  (error) =>
    error.messages.map(({ field, message, rule }) => ({ path: dottedSteps(String(field ?? '')), message, code: rule })),
);
