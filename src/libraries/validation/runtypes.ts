import { P } from 'ts-pattern';
import type { RawIssue } from '../../errors/issues.js';
import { isObject, read } from '../../support/read.js';
import type { Library } from '../library.js';
import { validator } from './validator.js';

const MAX_DEPTH = 64;

function flatten(failure: unknown, path: readonly string[]): RawIssue[] {
  const details = read(failure, 'details');
  if (isObject(details) && read(failure, 'code') === 'CONTENT_INCORRECT' && path.length < MAX_DEPTH) {
    return Object.entries(details).flatMap(([key, inner]) => flatten(inner, [...path, key]));
  }
  return [{ path, message: read(failure, 'message'), code: read(failure, 'code'), value: read(failure, 'received') }];
}

export const runtypes: Library = validator(
  { failure: { success: false, code: P.string }, name: 'ValidationError' },
  (error) => flatten(error.failure, []),
);
