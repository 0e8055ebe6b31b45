import { isMatching, P } from 'ts-pattern';
import type { DefinedError } from '../errors/define.js';
import type { HttpError } from '../errors/http-error.js';
import type { Meaning } from '../errors/meaning.js';
import { A_BOOLEAN, A_FUNCTION, A_STRING, checkOptions, checkValue, setupError } from '../errors/setup.js';
import type { CoveredByClass, CoveredByPattern } from './coverage.js';

/**
 * What `rule` returns. Let a list of rules infer its type: annotated as `Rule[]`, it no longer tells the compiler
 * which errors it covers.
 */
export interface Rule<Covered = unknown> {
  /** What the log and `classify` call it. */
  readonly name: string | undefined;
  /** For the compiler alone. */
  readonly '~covered'?: [Covered];
  /** @internal A class or a pattern. */
  readonly target: unknown;
  /** @internal */
  readonly matches: (value: unknown) => boolean;
  /** @internal */
  readonly map: (error: never) => unknown;
  /** @internal */
  readonly causes: boolean;
  /** @internal It came with errmatch, so it is no mistake of the user's if one of theirs shadows it. */
  readonly shipped?: boolean;
}

export type CoveredByRules<R> = R extends Rule<infer Covered> ? (unknown extends Covered ? never : Covered) : never;

interface RuleOptions {
  /** The log's `problem.rule`. Default: the class's name, or the rule's place in the list. */
  readonly name?: string;
  /** Also tries the `cause` chain, if the thrown value itself matched nothing. Default: false. */
  readonly causes?: boolean;
}

type Class = abstract new (...args: never) => unknown;

// By its prototype first: the last of `TypeError`'s constructor signatures returns a plain Error.
type InstanceOf<C extends Class> = C extends { readonly prototype: infer T } & ErrorConstructor
  ? T
  : C extends abstract new (
        ...args: never
      ) => infer T
    ? T
    : never;

type Outcome = Meaning | DefinedError | HttpError;

/**
 * Gives a meaning to errors that you did not define, by class or by any ts-pattern pattern. Rules are tried in
 * order, before the built-in ones. `rule(Error, …)` and `rule(P.any, …)` are catch-alls: one may come last, and it
 * replaces only the 500.
 *
 * @example rule(QuotaError, (e) => ({ status: 429, headers: { 'retry-after': e.seconds } }))
 * @example rule({ type: 'declined', reason: P.string }, (e) => new CardDeclined({ reason: e.reason }))
 */
export function rule<const Target extends Class | P.Pattern<unknown>>(
  target: Target,
  map: (error: Target extends Class ? InstanceOf<Target> : P.infer<Target>) => Outcome,
  options?: RuleOptions,
): Rule<[Target] extends [Class] ? CoveredByClass<InstanceOf<Target>> : CoveredByPattern<Target>>;
export function rule(target: unknown, map: (error: never) => unknown, options: RuleOptions = {}): Rule {
  // An import that is misspelt, or not loaded yet, arrives as undefined.
  if (target === undefined) throw setupError('rule', 'the class or pattern is undefined. Check its import.');
  if (typeof target === 'function' && !target.prototype) {
    throw setupError('rule', 'the first argument is a function but no class. Wrap a predicate in P.when(…).');
  }
  checkValue('rule', 'the second argument', map, A_FUNCTION);
  checkOptions('rule', options, { name: A_STRING, causes: A_BOOLEAN });
  const name = options.name ?? (typeof target === 'function' ? target.name || undefined : undefined);
  return { name, target, matches: matcherOf(target), map, causes: options.causes ?? false };
}

export function matcherOf(target: unknown): (value: unknown) => boolean {
  const pattern = typeof target === 'function' ? P.instanceOf(target as new () => unknown) : target;
  // The index cannot see into a bare guard, so each is tried on every failure. `isMatching` would build it anew each time.
  const matcher = protocolOf(pattern);
  return matcher ? (value) => matcher.match(value).matched : isMatching(pattern as P.Pattern<unknown>);
}

interface Protocol {
  readonly matcherType?: string;
  match(value: unknown): { readonly matched: boolean };
}

/** What ts-pattern runs for one of `P`'s matchers. Any other pattern has none. */
export const protocolOf = (pattern: unknown): Protocol | undefined =>
  (pattern as Record<symbol, (() => Protocol) | undefined> | null)?.[P.matcher]?.();

const isMatcher = (pattern: object): boolean => P.matcher in pattern;

/** Whether this is an object pattern, as opposed to a literal, a tuple or one of `P`'s matchers. */
export const isShape = (pattern: unknown): pattern is Readonly<Record<PropertyKey, unknown>> =>
  typeof pattern === 'object' && pattern !== null && !Array.isArray(pattern) && !isMatcher(pattern);

export const isLiteral = (pattern: unknown): boolean => typeof pattern !== 'object' || pattern === null;

export const isWildcard = (pattern: unknown): boolean => pattern === P.any || pattern === P.unknown;

export const isCatchAll = (given: Rule): boolean => given.target === Error || isWildcard(given.target);
