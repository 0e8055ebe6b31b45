import type { Result } from 'neverthrow';
import type { Uncovered } from '../match/coverage.js';

type IsAny<T> = 0 extends 1 & T ? true : false;

/** The error type of a Result, a ResultAsync, or a promise of either. */
export type FailureOf<Returned> = ErrorsIn<Awaited<Returned>>;

type ErrorsIn<Settled> = Settled extends { readonly error: infer Failure; isErr(): boolean } ? Failure : never;

/**
 * A demand that a handler cannot meet, worded for the compiler's message. It is a function type because the compiler
 * first tries the call with a stand-in for the handler, and the stand-in passes only for a function.
 */
export type MustReturn<Complaint> = (...args: never[]) => Complaint;

/**
 * Nothing, if every error that a handler returns has a meaning; otherwise a demand that names the others. The return
 * type is inferred freely and checked here: under a constraint of `Result<unknown, unknown>`, a bare `ok(1)` would take
 * `unknown` as its error.
 */
export type AllCovered<Returned, Covered> =
  IsAny<Awaited<Returned>> extends true
    ? MustReturn<never>
    : [Awaited<Returned>] extends [Result<unknown, unknown>]
      ? [Uncovered<FailureOf<Returned>, Covered>] extends [never]
        ? unknown
        : MustReturn<{ 'errmatch: no rule gives this error a meaning': Uncovered<FailureOf<Returned>, Covered> }>
      : MustReturn<{ 'errmatch: return a Result, such as ok(value)': Returned }>;
