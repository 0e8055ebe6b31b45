import { P } from 'ts-pattern';
import type { RawIssue } from '../../errors/issues.js';
import { read } from '../../support/read.js';
import { listLike } from '../guards.js';
import type { Library, Matched } from '../library.js';
import { partNamed, validator } from './validator.js';

const JOI = { isJoi: true, details: listLike({ message: P.string, path: P.array() }) } as const;

const fromJoi = (error: Matched<typeof JOI>, part?: unknown): RawIssue[] =>
  error.details.map(({ path, message, type, context }) => ({
    path: path as PropertyKey[],
    message,
    code: type,
    value: read(context, 'value'),
    in: partNamed(part),
  }));

export const joi: readonly Library[] = [
  validator(JOI, (error) => fromJoi(error)),
  // celebrate keeps one joi error for each part of the request.
  validator(
    {
      details: P.when(
        (details: unknown): details is Map<string, Matched<typeof JOI>> =>
          details instanceof Map && read(details.values().next().value, 'isJoi') === true,
      ),
    },
    (error) => [...error.details].flatMap(([part, inner]) => fromJoi(inner, part)),
  ),
];
