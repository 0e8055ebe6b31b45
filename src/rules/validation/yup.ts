import { P } from 'ts-pattern';
import { read, readText } from '../../errors/read.js';
import { dottedSteps } from '../../problem/pointer.js';
import { listLike } from '../known.js';
import { type Validator, validator } from './validator.js';

// With `abortEarly`, the default, `inner` is empty and the error is itself the one issue.
export const yup: Validator = validator(
  { name: 'ValidationError', inner: P.array(), errors: listLike(P.nonNullable) },
  (error) =>
    (error.inner.length > 0 ? error.inner : [error]).map((issue) => ({
      path: dottedSteps(readText(issue, 'path') ?? ''),
      message: read(issue, 'message'),
      code: read(issue, 'type'),
      value: ['originalValue', 'value'].flatMap((key) => read(read(issue, 'params'), key)),
    })),
);
