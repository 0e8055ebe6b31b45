import { P } from 'ts-pattern';
import type { DefinedError } from '../errors/define.js';
import { isErrorStatus, type Meaning } from '../errors/meaning.js';
import { type Guard, plainGuard } from '../match/needs.js';
import { matcherOf, type Rule } from '../match/rule.js';

/** An error that matched a pattern. Its other fields are there to be read, with care. */
export type Seen<Pattern> = P.infer<Pattern> &
  (Pattern extends { [P.matcher]: unknown } ? unknown : Record<string, unknown>);

export interface Recogniser {
  readonly target: unknown;
  readonly matches: (value: unknown) => boolean;
}

const lists = new WeakSet<object>();

/** The index cannot see into a guard, so for a list it is told of the first item. */
export const recogniser = (pattern: unknown): Recogniser => ({
  target: lists.has(pattern as object) ? { 0: P.any } : pattern,
  matches: matcherOf(pattern),
});

/** A built-in rule. */
export interface Known extends Rule {
  readonly name: string;
}

/** Makes the rules of one family, which all have its name in the log. */
export function family(name: string, { causes = false } = {}) {
  return <const Pattern>(
    pattern: Pattern,
    meaning: Meaning | ((error: Seen<Pattern>) => Meaning | DefinedError),
  ): Known => ({
    ...recogniser(pattern),
    name,
    map: typeof meaning === 'function' ? meaning : () => meaning,
    causes,
    shipped: true,
  });
}

/** The same entry, but not for the values that `test` picks out. */
export const unless = <T extends Recogniser>(test: (value: object) => boolean, entry: T): T => ({
  ...entry,
  matches: (value) => entry.matches(value) && !test(value as object),
});

/** The call to another service that an error is about. */
export interface UpstreamCall {
  readonly method?: unknown;
  readonly url?: unknown;
  readonly status?: unknown;
  readonly requestId?: unknown;
  /** The response's headers, in which to look for a request id. */
  readonly headers?: unknown;
}

/** All that may be told of a recognised error. A field that is not listed here is not logged. */
export interface SafeView {
  /** Default: the error's own. */
  readonly message?: string | undefined;
  readonly fields?: Readonly<Record<string, unknown>>;
  readonly call?: UpstreamCall;
  /** The library put submitted values in `cause`. */
  readonly hideCause?: boolean;
}

export interface Disclosure extends Recogniser {
  /** `message` gives the start of the error's message; some libraries make theirs only when asked. */
  readonly view: (error: never, message: () => string) => SafeView;
  /** The library's messages quote nothing, so `httpError(401, error)` may show them. */
  readonly publicMessage?: boolean;
}

export const disclose = <const Pattern>(
  pattern: Pattern,
  view: (error: Seen<Pattern>, message: () => string) => SafeView,
): Disclosure => ({ ...recogniser(pattern), view });

// These are guards rather than `P.union` and `P.string.regex`, which the index cannot see into.
// A `message` is always matched with one: as a literal it would be read from every error, and zod's is dear to make.

export const oneOf = <const T extends string | number>(...values: readonly T[]): Guard<T> =>
  plainGuard((value: unknown): value is T => values.includes(value as T));

export const like = (form: RegExp): Guard<string> =>
  plainGuard((value: unknown): value is string => typeof value === 'string' && form.test(value));

export const ERROR_STATUS: Guard<number> = plainGuard(isErrorStatus);

export const FUNCTION: Guard<() => unknown> = P.when(
  (value: unknown): value is () => unknown => typeof value === 'function',
);

/** A list whose first item matches. Unlike `P.array`, it refuses an empty list and does not walk a long one. */
export function listLike<const Item>(item: Item): Guard<Seen<Item>[]> {
  const matches = matcherOf(item);
  const list = P.when((value: unknown): value is Seen<Item>[] => Array.isArray(value) && matches(value[0]));
  lists.add(list);
  return list;
}
