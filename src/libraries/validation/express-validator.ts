import { P } from 'ts-pattern';
import type { RawIssue } from '../../errors/issues.js';
import { dottedSteps } from '../../errors/pointer.js';
import { read } from '../../support/read.js';
import { FUNCTION, listLike } from '../guards.js';
import type { Library } from '../library.js';
import { partNamed, validator } from './validator.js';

// Version 6 has `param` for `path`. `checkExact` reports all its `fields` in one error.
function fromField(error: unknown, message: unknown = read(error, 'msg')): RawIssue[] {
  const fields = read(error, 'fields');
  if (Array.isArray(fields)) return fields.flatMap((field) => fromField(field, message));
  const path = dottedSteps(String(read(error, 'path') ?? read(error, 'param') ?? ''));
  return [{ path, message, value: read(error, 'value'), in: partNamed(read(error, 'location')) }];
}

const fromFields = (errors: readonly unknown[]): RawIssue[] => errors.flatMap((error) => fromField(error));

export const expressValidator: readonly Library[] = [
  validator({ mapped: FUNCTION, errors: listLike({ msg: P.any }) }, (error) => fromFields(error.errors)),
  // What `validationResult(req).array()` returns.
  validator(listLike({ msg: P.any, location: P.string }), fromFields),
];
