import { P } from 'ts-pattern';
import type { RawIssue } from '../../errors/issues.js';
import { dottedSteps, pointerSteps } from '../../errors/pointer.js';
import { read } from '../../support/read.js';
import { listLike } from '../guards.js';
import type { Library } from '../library.js';
import { partNamed, validator } from './validator.js';

/** For a path that starts with the part of the request, such as `/body/name` or `body.name`. */
function inPart([first, ...rest]: string[], issue: Omit<RawIssue, 'path'>): RawIssue {
  const part = partNamed(first);
  return part ? { ...issue, path: rest, in: part } : { ...issue, path: first === undefined ? [] : [first, ...rest] };
}

/** Middleware that checks a request against an OpenAPI document. A response that fails has a 500, and stays one. */
export const openApiValidators: readonly Library[] = [
  // express-openapi-validator
  validator({ status: 400, name: 'Bad Request', errors: listLike({ path: P.string, message: P.string }) }, (error) =>
    error.errors.map(({ path, message, errorCode }) =>
      inPart(pointerSteps(path), { message, code: String(errorCode ?? '').split('.')[0] || undefined }),
    ),
  ),
  // tsoa
  validator({ fields: P.record(P.string, { message: P.string }), name: 'ValidateError' }, (error) =>
    Object.entries(error.fields).map(([path, issue]) =>
      inPart(dottedSteps(path), { message: issue.message, value: read(issue, 'value') }),
    ),
  ),
];
