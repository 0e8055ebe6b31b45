import type { InputPart, RawIssue } from '../../problem/issues.js';
import { type Recogniser, recogniser, type Seen } from '../known.js';

export interface Validator extends Recogniser {
  readonly issues: (error: never) => RawIssue[];
}

/** One library's error, and how to read its issues. */
export const validator = <const Pattern>(
  pattern: Pattern,
  issues: (error: Seen<Pattern>) => RawIssue[],
): Validator => ({
  ...recogniser(pattern),
  issues,
});

const PARTS: ReadonlyMap<unknown, InputPart> = new Map([
  ['body', 'body'],
  ['query', 'query'],
  ['querystring', 'query'],
  ['params', 'params'],
  ['headers', 'headers'],
]);

export const partNamed = (name: unknown): InputPart | undefined => PARTS.get(name);
