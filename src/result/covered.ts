import type { Result } from 'neverthrow';
import type { Uncovered } from '../match/coverage.js';

export type IsAny<T> = 0 extends 1 & T ? true : false;

/** The error type of a Result, a ResultAsync, or a promise of either. */
export type FailureOf<Returned> = ErrorsIn<Awaited<Returned>>;

type ErrorsIn<Settled> = Settled extends { readonly error: infer Failure; isErr(): boolean } ? Failure : never;

/** The success value of a plain value, a Result, or a promise of either. */
export type ValueOf<Returned> = IsAny<Awaited<Returned>> extends true ? Awaited<Returned> : ValuesIn<Awaited<Returned>>;

type ValuesIn<Settled> = Settled extends { isErr(): boolean }
  ? Settled extends { readonly value: infer Value }
    ? Value
    : never
  : Settled;

/**
 * A route handler with the parameters of `Fn`. The other branch is never taken, but with `Fn` in it the compiler types
 * `Fn`'s parameters from the route: Express's path parameters, a Fastify type provider's input, Koa's state.
 */
export type Adapted<Fn, Returns> = Fn extends (...args: infer Arguments) => unknown
  ? (...args: Arguments) => Returns
  : Fn;

/**
 * A demand that a handler cannot meet, worded for the compiler's message. It is a function type because the compiler
 * first tries the call with a stand-in for the handler, and the stand-in passes only for a function.
 */
export type MustReturn<Complaint> = (...args: never[]) => Complaint;

/**
 * Nothing, if every error that a handler returns has a meaning; otherwise a demand that names the others. The return
 * type is inferred freely and checked here: under a constraint of `Result<unknown, unknown>`, a bare `ok(1)` would take
 * `unknown` as its error.
 *
 * The compiler starts its message with the handler's type, which can be hundreds of characters long. For an overloaded
 * function it starts with the signature. So `FromResult` declares its signature twice, with this type first.
 */
export type AllCovered<Returned, Covered> =
  IsAny<Awaited<Returned>> extends true
    ? MustReturn<never>
    : [Awaited<Returned>] extends [Result<unknown, unknown>]
      ? [Uncovered<FailureOf<Returned>, Covered>] extends [never]
        ? unknown
        : MustReturn<{ 'errmatch: no rule gives this error a meaning': Uncovered<FailureOf<Returned>, Covered> }>
      : MustReturn<{ 'errmatch: return a Result, such as ok(value)': Returned }>;
