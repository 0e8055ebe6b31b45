import { toPointer } from './pointer.js';
import { withoutSubmitted } from './quotations.js';

export type InputPart = 'body' | 'query' | 'params' | 'headers';

/** One entry of a validation failure's `errors`. */
export interface ValidationIssue {
  /** Where the issue is, as a JSON pointer: `#/items/0/qty`. */
  readonly pointer: string;
  /** The validator's message, less the submitted value. */
  readonly detail: string;
  /** The validator's own name for the issue. */
  readonly code?: string;
  /** The part of the request that `pointer` starts from, where that is known. */
  readonly in?: InputPart;
}

export interface ValidationData {
  readonly errors: readonly ValidationIssue[];
  /** How many more there were. */
  readonly errorsOmitted?: number;
}

/** An issue as a library reported it. */
export interface RawIssue {
  readonly path: readonly PropertyKey[];
  readonly message: unknown;
  readonly code?: unknown;
  readonly in?: InputPart | undefined;
  /** What was submitted, where known, so that it can be taken out of the message. */
  readonly value?: unknown;
}

const MAX_ISSUES = 100;
const MAX_DETAIL = 500;

function detailOf({ message, value, path }: RawIssue): string {
  if (typeof message !== 'string') return 'Invalid value';
  const detail = withoutSubmitted(message, value, path);
  return detail.length > MAX_DETAIL ? `${detail.slice(0, MAX_DETAIL)}…` : detail || 'Invalid value';
}

function toIssue(raw: RawIssue): ValidationIssue {
  const issue: { -readonly [Key in keyof ValidationIssue]: ValidationIssue[Key] } = {
    pointer: toPointer(raw.path),
    detail: detailOf(raw),
  };
  if (typeof raw.code === 'string') issue.code = raw.code;
  if (raw.in) issue.in = raw.in;
  return issue;
}

export function listIssues(issues: readonly RawIssue[], limit: number = MAX_ISSUES): ValidationData {
  if (issues.length <= limit) return { errors: issues.map(toIssue) };
  return { errors: issues.slice(0, limit).map(toIssue), errorsOmitted: issues.length - limit };
}
