import { read } from '../support/read.js';
import { byteLength } from '../support/text.js';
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

/** The data of a validation failure. */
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
  /** For a literal or an enum: the values that would have been valid. */
  readonly allowed?: readonly unknown[] | undefined;
  /** For a failed union: the issues of each branch. */
  readonly branches?: (() => readonly IssueList[]) | undefined;
}

/** An array of issues, or a list that converts each one only when it is asked for. */
export interface IssueList {
  readonly length: number;
  at(index: number): RawIssue | undefined;
}

/** A small input can have tens of thousands of issues, and only the first are sent. So only those are converted. */
export const lazyIssues = <Item>(items: ArrayLike<Item>, convert: (item: Item) => RawIssue): IssueList => ({
  length: items.length,
  at: (index) => convert(items[index] as Item),
});

export function joinIssues(lists: readonly IssueList[]): IssueList {
  function at(index: number): RawIssue | undefined {
    let rest = index;
    for (const list of lists) {
      if (rest < list.length) return list.at(rest);
      rest -= list.length;
    }
    return undefined;
  }
  return { length: lists.reduce((sum, { length }) => sum + length, 0), at };
}

const MAX_ISSUES = 100;
const MAX_DETAIL = 500;
/** As JSON. Only issues whose pointers or messages were made long on purpose reach it. */
const MAX_BYTES = 128_000;

/** As many issues as could be sent. */
export const firstIssues = (list: IssueList): RawIssue[] =>
  Array.from({ length: Math.min(list.length, MAX_ISSUES) }, (_, at) => list.at(at) as RawIssue);

const clipDetail = (detail: string): string =>
  detail.length > MAX_DETAIL ? `${detail.slice(0, MAX_DETAIL)}…` : detail;

function detailOf({ message, value, path }: RawIssue): string {
  if (typeof message !== 'string') return 'Invalid value';
  return clipDetail(withoutSubmitted(message, value, path)) || 'Invalid value';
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

const MAX_UNION_DEPTH = 8;

/** A wrong tag or a missing field suggests another branch. A field that has the wrong value suggests this one. */
function distanceOf({ code, message }: RawIssue): number {
  if (/literal|^invalid_value$|^any\.only$/.test(String(code))) return 100;
  return /undefined$|required$/i.test(String(message)) ? 10 : 1;
}

const MAX_ALLOWED = 100;

/** One issue that names the allowed values, if each branch of a union is a literal that the value is not. */
export function oneIssueForLiterals(union: RawIssue, branches: readonly RawIssue[]): RawIssue | undefined {
  const isAtUnion = ({ path }: RawIssue): boolean => path.length === union.path.length;
  const allowed = branches.flatMap((branch) => branch.allowed ?? []);
  if (allowed.length === 0 || !branches.every((branch) => isAtUnion(branch) && branch.allowed)) return undefined;
  const values = allowed
    .slice(0, MAX_ALLOWED)
    .map((value) => (typeof value === 'string' ? JSON.stringify(value) : String(value)));
  return { path: union.path, code: union.code, in: union.in, message: `must be one of ${values.join(', ')}` };
}

const MAX_BRANCHES = 500;

/** A failed union says only "Invalid input", so it is replaced by the issues of the branch that came closest. */
function closestBranch(union: RawIssue): IssueList | undefined {
  const branches = (union.branches?.() ?? []).slice(0, MAX_BRANCHES).map((all) => ({ all, first: firstIssues(all) }));
  // The app's own message for the union stays.
  if (/^Invalid input$|^Expected union value$/.test(String(union.message))) {
    const ofLiterals = oneIssueForLiterals(
      union,
      branches.flatMap(({ first }) => first),
    );
    if (ofLiterals) return [ofLiterals];
  }
  const distance = ({ all, first }: (typeof branches)[number]): number =>
    first.reduce((sum, issue) => sum + distanceOf(issue), all.length - first.length);
  // A branch that fails on the value as a whole, such as a string where an object was sent, names no field.
  return branches
    .filter(({ first }) => first.some(({ path }) => path.length > union.path.length))
    .sort((a, b) => distance(a) - distance(b))[0]?.all;
}

/** Adds issues to `taken` until it is full, and returns how many were left out. */
function take(list: IssueList, taken: ValidationIssue[], depth: number): number {
  let omitted = 0;
  let at = 0;
  for (; at < list.length && taken.length < MAX_ISSUES; at++) {
    const issue = list.at(at) as RawIssue;
    const closest = issue.branches && depth < MAX_UNION_DEPTH ? closestBranch(issue) : undefined;
    if (closest) omitted += take(closest, taken, depth + 1);
    else taken.push(toIssue(issue));
  }
  return omitted + list.length - at;
}

const listedByUs = new WeakSet<object>();

/** Whether errmatch made this list of issues, and so has taken the values out. The app may also write one by hand. */
export const isOwnIssueList = (errors: unknown): boolean => listedByUs.has(errors as object);

/** The first issues, with a count of the others. `omitted` is the number that were left out earlier. */
function limitIssues(issues: readonly ValidationIssue[], omitted: number): ValidationData {
  let bytes = 0;
  const fits = (issue: ValidationIssue): boolean => {
    bytes += byteLength(JSON.stringify(issue));
    return bytes <= MAX_BYTES;
  };
  const errors = issues.slice(0, MAX_ISSUES).filter(fits);
  const errorsOmitted = omitted + issues.length - errors.length;
  return errorsOmitted > 0 ? { errors, errorsOmitted } : { errors };
}

/** The same for issues that errmatch did not write: the app's own, or another service's. */
export function limitGivenIssues(issues: readonly ValidationIssue[], omitted: number): ValidationData {
  // A rule may give this code with issues of its own shape, which have no `detail`.
  const clip = (issue: ValidationIssue): ValidationIssue =>
    typeof read(issue, 'detail') === 'string' ? { ...issue, detail: clipDetail(issue.detail) } : issue;
  const first = issues.slice(0, MAX_ISSUES).map(clip);
  return limitIssues(first, omitted + issues.length - first.length);
}

export function listIssues(all: IssueList): ValidationData {
  const taken: ValidationIssue[] = [];
  const omitted = take(all, taken, 0);
  const data = limitIssues(taken, omitted);
  listedByUs.add(data.errors);
  return data;
}

export function mergeIssues(lists: readonly ValidationData[]): ValidationData {
  const omitted = lists.reduce((sum, { errorsOmitted = 0 }) => sum + errorsOmitted, 0);
  const data = limitIssues(
    lists.flatMap(({ errors }) => errors),
    omitted,
  );
  if (lists.every(({ errors }) => isOwnIssueList(errors))) listedByUs.add(data.errors);
  return data;
}
