import type { P } from 'ts-pattern';
import type { Any, Empty, Inputs, Scope } from './types.js';

type Matcher = { [P.matcher](): unknown };

/**
 * The compiler types the argument of a `P.when` before it has read the schemas beside it. This makes that argument
 * `any`, so that it can be used without a cast. An annotation on it is still checked, by `Guard`.
 */
type AnyPattern =
  | ReturnType<typeof P.when<Any, (value: Any) => unknown>>
  | { readonly [key: string]: AnyPattern }
  | NonNullable<unknown>
  | null
  | undefined;

export type AnyGuard = Exclude<AnyPattern, null | undefined>;

type Leaf = Matcher | readonly unknown[] | string | number | boolean | bigint | symbol | null | undefined;

type KeysOf<Value> = Value extends object ? keyof Value : never;
type At<Value, Key> = Value extends object ? (Key extends keyof Value ? Value[Key] : never) : never;

/** The keys in a pattern that its value does not have, at any depth. */
type StrayKeys<Pattern, Value> = unknown extends Value
  ? never
  : Pattern extends Leaf
    ? never
    : {
        [Key in keyof Pattern]-?: Key extends KeysOf<Value> ? StrayKeys<Pattern[Key], At<Value, Key>> : Key;
      }[keyof Pattern];

type WithoutStrayKeys<Options, Value> = Options extends { readonly when: infer When }
  ? [StrayKeys<When, Value>] extends [never]
    ? unknown
    : { readonly when: { 'errmatch: the input has no such key': StrayKeys<When, Value> } }
  : unknown;

type PatternFor<Value> = { readonly [Key in keyof Value]?: P.Pattern<Value[Key]> } | Extract<P.Pattern<Value>, Matcher>;

type GuardFor<Path extends string, Options, Outer extends Scope> = Options extends {
  readonly when: (input: never) => unknown;
}
  ? { readonly when: (input: Inputs<Path, Options, Outer>) => boolean }
  : { readonly when?: PatternFor<Inputs<Path, Options, Outer>> } & WithoutStrayKeys<
      Options,
      Inputs<Path, Options, Outer>
    >;

/** Checks a route's `when` against its input. It is `unknown` for a valid one, so it does not affect inference. */
export type Guard<Path extends string, Options, Outer extends Scope> = [Options] extends [
  GuardFor<Path, Options, Outer> & object,
]
  ? unknown
  : GuardFor<Path, Options, Outer>;

type Given<Key extends string, Value> = unknown extends Value ? Empty : { readonly [Name in Key]: Value };

/**
 * Types the argument of a `when` that is a function. The options as a whole are not inferred until that function has
 * been read, so each option that it depends on is inferred separately.
 */
export interface GuardFunction<Path extends string, Outer extends Scope, Params, Query, Headers, Body, Use> {
  readonly params?: Params;
  readonly query?: Query;
  readonly headers?: Headers;
  readonly body?: Body;
  readonly use?: Use;
  readonly when?:
    | object
    | NoInfer<
        (
          input: Inputs<
            Path,
            Given<'params', Params> &
              Given<'query', Query> &
              Given<'headers', Headers> &
              Given<'body', Body> &
              Given<'use', Use>,
            Outer
          >,
        ) => boolean
      >;
}

type OrElse<Value, Otherwise> = [Value] extends [never] ? Otherwise : Value;

/** ts-pattern does not narrow a key of a record, such as a query with no schema, so those keys are added here. */
type Narrow<Value, Pattern> = Pattern extends Leaf
  ? OrElse<P.narrow<Value, Pattern>, Value>
  : string extends keyof Value
    ? Value & { readonly [Key in keyof Pattern]: Narrow<At<Value, Key>, Pattern[Key]> }
    : OrElse<P.narrow<Value, Pattern>, Value>;

/** The input of a route, given that its guard has matched. */
export type Narrowed<Value, Options> = Options extends { readonly when: infer When }
  ? {
      [Key in keyof Value]: Key extends keyof When & ('query' | 'headers' | 'body')
        ? Narrow<Value[Key], When[Key]>
        : Value[Key];
    }
  : Value;
