import { isMatching, P } from 'ts-pattern';
import { isObject, isRecord } from '../support/read.js';

export type Matcher = (value: unknown) => boolean;

/** A `P.when` guard that narrows to `T`. */
export type TypeGuard<T> = ReturnType<typeof P.when<unknown, (value: unknown) => value is T>>;

interface Protocol {
  readonly matcherType?: string;
  match(value: unknown): { readonly matched: boolean };
}

/** What ts-pattern runs for one of `P`'s matchers. Any other pattern has none. */
const protocolOf = (pattern: unknown): Protocol | undefined =>
  (pattern as Record<symbol, (() => Protocol) | undefined> | null)?.[P.matcher]?.();

/** Whether this is an object pattern, as opposed to a literal, a tuple or one of `P`'s matchers. */
export const isShape = (pattern: unknown): pattern is Readonly<Record<PropertyKey, unknown>> =>
  isRecord(pattern) && !(P.matcher in pattern);

export const isLiteral = (pattern: unknown): boolean => !isObject(pattern);

export const isWildcard = (pattern: unknown): boolean => pattern === P.any || pattern === P.unknown;

/** The test for a class or a ts-pattern pattern. */
export function matcherOf(target: unknown): Matcher {
  if (typeof target === 'function') return (value) => value instanceof target;
  const protocol = protocolOf(target);
  if (protocol) return (value) => protocol.match(value).matched;
  const matches: Matcher = isMatching(target as P.Pattern<unknown>);
  return isShape(target) ? withFirstKeyCheck(target, matches) : matches;
}

/** Most errors fail a pattern at its first key, so that key is checked before ts-pattern is asked. */
function withFirstKeyCheck(pattern: Readonly<Record<string, unknown>>, matches: Matcher): Matcher {
  const [key] = Object.keys(pattern);
  if (key === undefined || protocolOf(pattern[key])?.matcherType === 'optional') return matches;
  const wanted = pattern[key];
  const fits: Matcher = isLiteral(wanted) ? (value) => Object.is(value, wanted) : matcherOf(wanted);
  return (value) => isObject(value) && key in value && fits((value as Record<string, unknown>)[key]) && matches(value);
}
