import { P } from 'ts-pattern';
import type { InputPart, RawIssue } from '../../errors/issues.js';
import { read } from '../../support/read.js';
import { listLike } from '../guards.js';
import type { Fields, Library, Matched } from '../library.js';
import { partNamed, validator } from './validator.js';

const JOI = { isJoi: true, details: listLike({ message: P.string, path: P.array() }) } as const;

const fromJoi = (error: Matched<typeof JOI>, part?: unknown): RawIssue[] =>
  error.details.map((detail) => fromDetail(detail, partNamed(part)));

function fromDetail({ path, message, type, context }: Fields, part: InputPart | undefined): RawIssue {
  // For `alternatives`, it has each branch's first issue.
  const alternatives = read(context, 'details');
  const branches = Array.isArray(alternatives)
    ? () => alternatives.map((inner) => [fromDetail(inner, part)])
    : undefined;
  return { path: path as PropertyKey[], message, code: type, value: read(context, 'value'), in: part, branches };
}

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
