import { toPointer } from './pointer.js';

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

/** How validators quote the value in their stock messages. */
const QUOTATION = new RegExp(
  [
    /,? but received(?!:? undefined$).*/, // valibot, superstruct
    /, received '.*/, // zod 3
    /, but the final value was.*/, // yup
    / \(was (?!missing\)).*/, // arktype 2
    /, actual (?!undefined$).*/, // Effect
    / with value ".*(?= (?:fails to match|matches) the )/, // joi
    / for value .*/, // mongoose
  ]
    .map((quotation) => quotation.source)
    .join('|'),
  's',
);

const WORD_CHARACTER = /[\p{L}\p{N}]/u;

/** Custom messages quote the value as they please, so it is looked for as well. */
function withoutValue(message: string, value: unknown, path: readonly PropertyKey[]): string {
  if (typeof value !== 'string' && typeof value !== 'number' && typeof value !== 'bigint') return message;
  const text = String(value);
  if (text === '' || path.includes(text)) return message;
  // A short value is as likely to be part of the wording ("at least 100"), unless it stands in quotes.
  const distinctive = text.length >= (typeof value === 'string' ? 3 : 6);
  const pieces = message.replaceAll(JSON.stringify(text), () => `"${text}"`).split(text);
  return pieces.reduce((joined, after, at) => {
    const edges = (pieces[at - 1]?.at(-1) ?? '') + after.charAt(0);
    const quoted = /^(?:""|''|``|\(\))$/.test(edges);
    const whole = distinctive && (text.length >= 8 || !WORD_CHARACTER.test(edges));
    return joined + (quoted || whole ? '[redacted]' : text) + after;
  });
}

function detailOf({ message, value, path }: RawIssue): string {
  if (typeof message !== 'string') return 'Invalid value';
  let detail = message.replace(QUOTATION, '');
  for (const item of Array.isArray(value) ? value.slice(0, 20) : [value]) detail = withoutValue(detail, item, path);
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
