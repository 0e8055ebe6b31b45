import { P } from 'ts-pattern';
import { read } from '../../errors/read.js';
import type { RawIssue } from '../../problem/issues.js';
import { listLike, type Seen } from '../known.js';
import { partNamed, type Validator, validator } from './validator.js';

const JOI = { isJoi: true, details: listLike({ message: P.string, path: P.array() }) } as const;

const fromJoi = (error: Seen<typeof JOI>, part?: unknown): RawIssue[] =>
  error.details.map(({ path, message, type, context }) => ({
    path: path as PropertyKey[],
    message,
    code: type,
    value: read(context, 'value'),
    in: partNamed(part),
  }));

export const joi: readonly Validator[] = [
  validator(JOI, (error) => fromJoi(error)),
  // celebrate keeps one joi error for each part of the request.
  validator(
    {
      details: P.when(
        (details: unknown): details is Map<string, Seen<typeof JOI>> =>
          details instanceof Map && read(details.values().next().value, 'isJoi') === true,
      ),
    },
    (error) => [...error.details].flatMap(([part, inner]) => fromJoi(inner, part)),
  ),
];
