import type { P } from 'ts-pattern';
import type { DefinedError } from '../errors/define.js';
import type { HttpError } from '../errors/http-error.js';
import type { Meaning } from '../errors/meaning.js';
import { A_BOOLEAN, A_FUNCTION, A_STRING, checkOptions, checkValue, setupError } from '../support/checks.js';
import type { CoveredByClass, CoveredByPattern } from './coverage.js';
import { isWildcard, matcherOf } from './pattern.js';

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
  /** @internal Set on a rule of an opt-in list. Such a rule matches the errors to which this built-in rule applies. */
  readonly enables?: string;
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

type UnknownKeys<Returned> = Returned extends Error ? never : Exclude<keyof Returned, keyof Meaning>;

/** TypeScript does not look for misspelt keys in what a function returns, so this does. */
type KnownKeysOnly<Returned> = 0 extends 1 & Returned
  ? unknown
  : [UnknownKeys<Returned>] extends [never]
    ? unknown
    : (error: never) => { 'errmatch: a rule cannot return this key': UnknownKeys<Returned> };

/**
 * Gives a meaning to errors that you did not define, by class or by any ts-pattern pattern. Rules are tried in
 * order, before the built-in ones. `rule(Error, …)` and `rule(P.any, …)` are catch-alls: one may come last, and it
 * replaces only the 500.
 *
 * @example rule(QuotaError, (e) => ({ status: 429, headers: { 'retry-after': e.seconds } }))
 * @example rule({ type: 'declined', reason: P.string }, (e) => new CardDeclined({ reason: e.reason }))
 */
export function rule<const Target extends Class | P.Pattern<unknown>, Returned extends Outcome = Outcome>(
  target: Target,
  map: ((error: Target extends Class ? InstanceOf<Target> : P.infer<Target>) => Returned) & KnownKeysOnly<Returned>,
  options?: RuleOptions,
): Rule<[Target] extends [Class] ? CoveredByClass<InstanceOf<Target>> : CoveredByPattern<Target>>;
export function rule(target: unknown, map: (error: never) => unknown, options: RuleOptions = {}): Rule {
  // An import that is misspelt, or not loaded yet, arrives as undefined.
  if (target === undefined) throw setupError('rule', 'the class or pattern is undefined. Check its import.');
  if (typeof target === 'function' && !target.prototype) {
    throw setupError('rule', 'the first argument is a function, but it is not a class. Wrap a predicate in P.when(…).');
  }
  checkValue('rule', 'the second argument', map, A_FUNCTION);
  checkOptions('rule', options, { name: A_STRING, causes: A_BOOLEAN });
  const name = options.name ?? (typeof target === 'function' ? target.name || undefined : undefined);
  return { name, target, matches: matcherOf(target), map, causes: options.causes ?? false };
}

export const isCatchAll = (given: Rule): boolean => given.target === Error || isWildcard(given.target);
