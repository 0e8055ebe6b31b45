import type { DefinedError, DefinedErrorClass } from '../errors/define.js';
import type { ValidationFailed } from '../errors/validation-failed.js';
import type { Uncovered } from '../match/coverage.js';
import type { ResultOptions } from './run.js';

export type IsAny<T> = 0 extends 1 & T ? true : false;

/** A Result of neverthrow or better-result, or of true-myth. */
type AnyResult = { isErr(): boolean } | { readonly isErr: boolean; readonly variant: 'Ok' | 'Err' };

/** Where a Result is required, byethrow's plain objects count too. This gives them the others' form. */
export type AsResult<Returned> = IsAny<Awaited<Returned>> extends true ? Returned : InCommonForm<Awaited<Returned>>;

type InCommonForm<Settled> = Settled extends { readonly type: 'Success'; readonly value: infer Value }
  ? { readonly value: Value; isErr(): false }
  : Settled extends { readonly type: 'Failure'; readonly error: infer Failure }
    ? { readonly error: Failure; isErr(): true }
    : Settled;

/** The error type of a Result, a ResultAsync, or a promise of either. */
export type FailureOf<Returned> = ErrorsIn<Awaited<Returned>>;

type ErrorsIn<Settled> = Settled extends AnyResult & { readonly error: infer Failure } ? Failure : never;

/** The success value of a plain value, a Result, or a promise of either. */
export type ValueOf<Returned> = IsAny<Awaited<Returned>> extends true ? Awaited<Returned> : ValuesIn<Awaited<Returned>>;

type ValuesIn<Settled> = Settled extends AnyResult
  ? Settled extends { readonly value: infer Value }
    ? Value
    : never
  : Settled;

/**
 * A route handler with the parameters of `Fn`. The other branch is never taken, but with `Fn` in it the compiler types
 * `Fn`'s parameters from the route: Express's path parameters, a Fastify type provider's input, Koa's state.
 */
type Adapted<Fn, Returns> = Fn extends (...args: infer Arguments) => unknown ? (...args: Arguments) => Returns : Fn;

/**
 * A demand that a handler cannot meet, worded for the compiler's message. It is a function type because the compiler
 * first tries the call with a stand-in for the handler, and the stand-in passes only for a function.
 */
export type MustReturn<Complaint> = (...args: never[]) => Complaint;

/** The return type is inferred freely and checked here. Under a constraint, a bare `ok(1)` would fail with `unknown`. */
export type IsResult<Returned> =
  IsAny<Awaited<Returned>> extends true
    ? MustReturn<never>
    : [AsResult<Returned>] extends [AnyResult]
      ? unknown
      : MustReturn<{ 'errmatch: return a Result, such as ok(value)': Returned }>;

type Unless<Complaint extends string, Culprit> = [Culprit] extends [never] ? unknown : { [Text in Complaint]: Culprit };

/**
 * Nothing, if every error has a meaning; otherwise a demand that names the others. It is the type of `this`: about an
 * argument, the compiler would first print the handler's type, which can be thousands of characters long.
 */
export type HasRules<Returned, Covered> =
  IsAny<Awaited<Returned>> extends true
    ? unknown
    : Unless<'errmatch: no rule gives this error a meaning', Uncovered<FailureOf<AsResult<Returned>>, Covered>>;

/** Nothing, if a handler returns a Result in which every error has a meaning. Otherwise, a demand that says what is wrong. */
export type AllCovered<Returned, Covered> =
  unknown extends IsResult<Returned>
    ? unknown extends HasRules<Returned, Covered>
      ? unknown
      : MustReturn<HasRules<Returned, Covered>>
    : IsResult<Returned>;

type Unlisted<Returned, Listed extends DefinedErrorClass> = Exclude<
  Extract<FailureOf<AsResult<Returned>>, DefinedError>,
  ValidationFailed | { readonly code: Listed['code'] }
>;

/** The same for the `errors` option. */
type AreListed<Returned, Listed extends DefinedErrorClass> = Unless<
  'errmatch: the errors option does not list this error',
  Unlisted<Returned, Listed>
>;

interface ListingOptions<Listed> extends ResultOptions {
  /** The defined errors that the handler may return. Any other defined error does not compile. */
  readonly errors?: readonly Listed[];
}

type AnyFunction = (...args: never[]) => unknown;

/** To Fastify's compiler check, the route returns the value. To the others, it returns nothing. */
type Route<Fn extends AnyFunction, Returns> = Adapted<
  Fn,
  Returns extends 'value' ? Promise<ValueOf<AsResult<ReturnType<Fn>>>> : Promise<void> | undefined
>;

/**
 * `fromResult`, for a framework whose handlers have the type `Handler`.
 *
 * The first form has no second type parameter, which would turn Express's `req.params` into `any`. It types the
 * function's parameters, and then gives way if there is a list to check. The second form stands three times, because
 * of four forms the compiler reports only the last. Of fewer, it would print each with the handler's whole type.
 */
export interface FromResultOf<Handler extends AnyFunction, Covered, Returns extends 'value' | 'nothing'> {
  <Fn extends Handler>(
    this: HasRules<ReturnType<Fn>, Covered>,
    fn: IsResult<ReturnType<Fn>> & Fn,
    options?: ResultOptions & {
      readonly errors?: [FailureOf<AsResult<ReturnType<Fn>>>] extends [never] ? readonly DefinedErrorClass[] : never;
    },
  ): Route<Fn, Returns>;
  <Fn extends Handler, Listed extends DefinedErrorClass = DefinedErrorClass>(
    this: HasRules<ReturnType<Fn>, Covered> & AreListed<ReturnType<Fn>, Listed>,
    fn: IsResult<ReturnType<Fn>> & Fn,
    options: ListingOptions<Listed>,
  ): Route<Fn, Returns>;
  <Fn extends Handler, Listed extends DefinedErrorClass = DefinedErrorClass>(
    this: HasRules<ReturnType<Fn>, Covered> & AreListed<ReturnType<Fn>, Listed>,
    fn: IsResult<ReturnType<Fn>> & Fn,
    options: ListingOptions<Listed>,
  ): Route<Fn, Returns>;
  <Fn extends Handler, Listed extends DefinedErrorClass = DefinedErrorClass>(
    this: HasRules<ReturnType<Fn>, Covered> & AreListed<ReturnType<Fn>, Listed>,
    fn: IsResult<ReturnType<Fn>> & Fn,
    options: ListingOptions<Listed>,
  ): Route<Fn, Returns>;
}
