import type { P } from 'ts-pattern';
import type { HttpError } from '../errors/http-error.js';

/** What a catch-all covers. It is not `unknown`, which is what a plain `Rule` or `ErrorHandler` annotation gives. */
export interface Everything {
  readonly '~errmatch': 'everything';
}

/** Covers the class `T` itself, and nothing that only looks like it. */
export interface Exactly<T> {
  readonly '~exactly': T;
}

type Identical<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;

/** TypeScript compares classes by their members, but `A & B` collapses to `A` only if they are one declaration. */
type SameDeclaration<A, B> = Identical<A & B, A>;

// By its members, `class Timeout extends Error {}` is every Error, and a rule for it would seem to cover them all.
type InstancesOf<T> = T extends Error ? (Error extends T ? Exactly<T> : T) : T;

export type CoveredByClass<T> = SameDeclaration<T, Error> extends true ? Everything : InstancesOf<T>;

type OfKind<Kind> = { [P.matcher](): { matcherType?: Kind } };

type AllOf<Parts> = Parts extends readonly [infer First, ...infer Rest] ? Certain<First> & AllOf<Rest> : unknown;

type OptionalKeys<Shape> = { [Key in keyof Shape]: Shape[Key] extends OfKind<'optional'> ? Key : never }[keyof Shape];

// `ts-pattern/types` has a `Matcher` to infer from, but does not resolve under `moduleResolution: node10`. This alias
// of it serves as well; `| object` lets a matcher of any kind pass.
type CertainOfMatcher<Matcher, Kind> = Matcher extends
  | P.unstable_Matchable<infer Sure, infer _Input, infer Inner>
  | object
  ? Kind extends 'default'
    ? 'optional' extends keyof Matcher // `P.when` alone has no chained methods.
      ? InstancesOf<Sure>
      : never
    : Kind extends 'or'
      ? Inner extends readonly (infer Part)[]
        ? Certain<Part>
        : never
      : Kind extends 'and'
        ? AllOf<Inner>
        : Kind extends 'optional'
          ? Certain<Inner> | undefined
          : Kind extends 'array'
            ? readonly (unknown extends Inner ? unknown : Certain<Inner>)[]
            : never
  : never;

/** A variable of type `'a' | 'b'` holds one of them, and we do not know which. */
type CertainOfOne<Pattern, Whole = Pattern> = Pattern extends unknown
  ? [Whole] extends [Pattern]
    ? Certain<Pattern>
    : never
  : never;

type CertainOfShape<Shape> = object & {
  readonly [Key in Exclude<keyof Shape, OptionalKeys<Shape>>]: CertainOfOne<Shape[Key]>;
} & { readonly [Key in OptionalKeys<Shape>]?: CertainOfOne<Shape[Key]> };

/** The same goes for a variable of type `string`. */
type CertainOfLiteral<Literal> = string extends Literal ? never : number extends Literal ? never : Literal;

/** The values that a pattern is sure to match. `P.infer` will not do: it takes a guard to match all that it might. */
type Certain<Pattern> =
  Pattern extends OfKind<infer Kind>
    ? CertainOfMatcher<Pattern, Kind>
    : Pattern extends readonly unknown[]
      ? { readonly [Index in keyof Pattern]: Certain<Pattern[Index]> }
      : Pattern extends object
        ? CertainOfShape<Pattern>
        : CertainOfLiteral<Pattern>;

export type CoveredByPattern<Pattern> = unknown extends Certain<Pattern> ? Everything : CertainOfOne<Pattern>;

/** The errors that have a meaning under every handler. */
export type Meaningful =
  | { readonly '~errmatch': 'defined' | 'received' }
  | HttpError
  | { readonly issues: readonly { readonly message: string }[] };

type IsExactly<Failure, Covered> = Covered extends Exactly<infer T> ? SameDeclaration<Failure, T> : false;

type Unmatched<Failure, Covered> = Failure extends Meaningful | Covered
  ? never
  : true extends IsExactly<Failure, Covered>
    ? never
    : Failure extends readonly (infer Member)[]
      ? UnmatchedMember<Member, Covered>
      : Failure;

/** A list, as from `combineWithAllErrors`, is covered if each of its members is. */
type UnmatchedMember<Member, Covered> = unknown extends Member
  ? unknown
  : Member extends Meaningful | Covered
    ? never
    : true extends IsExactly<Member, Covered>
      ? never
      : Member;

/** The members of an error type that have no meaning, given what a handler's rules cover. */
export type Uncovered<Failure, Covered> = unknown extends Covered
  ? Uncovered<Failure, never>
  : [Extract<Covered, Everything>] extends [never]
    ? unknown extends Failure
      ? unknown
      : Unmatched<Failure, Covered>
    : never;
