import { P } from 'ts-pattern';
import { read } from '../../errors/read.js';
import type { RawIssue } from '../../problem/issues.js';
import { dottedSteps } from '../../problem/pointer.js';
import { FUNCTION, listLike } from '../known.js';
import { partNamed, type Validator, validator } from './validator.js';

// Version 6 has `param` for `path`. `checkExact` reports all its `fields` in one error.
function fromField(error: unknown, message: unknown = read(error, 'msg')): RawIssue[] {
  const fields = read(error, 'fields');
  if (Array.isArray(fields)) return fields.flatMap((field) => fromField(field, message));
  const path = dottedSteps(String(read(error, 'path') ?? read(error, 'param') ?? ''));
  return [{ path, message, value: read(error, 'value'), in: partNamed(read(error, 'location')) }];
}

const fromFields = (errors: readonly unknown[]): RawIssue[] => errors.flatMap((error) => fromField(error));

export const expressValidator: readonly Validator[] = [
  validator({ mapped: FUNCTION, errors: listLike({ msg: P.any }) }, (error) => fromFields(error.errors)),
  // What `validationResult(req).array()` returns.
  validator(listLike({ msg: P.any, location: P.string }), fromFields),
];
