import { P } from 'ts-pattern';
import { dottedSteps } from '../../problem/pointer.js';
import { listLike } from '../known.js';
import { type Validator, validator } from './validator.js';

export const vine: Validator = validator(
  { code: 'E_VALIDATION_ERROR', messages: listLike({ message: P.string }) },
  (error) =>
    error.messages.map(({ field, message, rule }) => ({ path: dottedSteps(String(field ?? '')), message, code: rule })),
);
