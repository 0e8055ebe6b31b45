// What the compiler checks about a route's options and about what its handler returns.

import type { DefinedError } from '../errors/define.js';
import type { HttpError } from '../errors/http-error.js';
import type { OutputOf, Schema } from '../errors/schema.js';
import type { ValidationFailed } from '../errors/validation-failed.js';
import type { Meaningful } from '../match/coverage.js';
import type { FailureOf, IsAny, MustReturn, ValueOf } from '../result/covered.js';
import type { Any } from './pattern-types.js';
import type { Reply } from './reply.js';
import type { ProvidedBy, RouteRequest, Scope } from './types.js';

/** A failed call from `errmatch/client` is a 502 or a 504, which any route may send. */
type NeedsNoListing = ValidationFailed | HttpError | { readonly '~errmatch': 'received' };

type Undeclared<Returned, Declared> =
  unknown extends FailureOf<Returned> ? unknown : Exclude<FailureOf<Returned>, Declared | NeedsNoListing>;

/** A handler's `{ state: 'open' }` is inferred as `{ state: string }`, so literals cannot be asked of it. */
type Widened<T> = T extends string
  ? string
  : T extends number
    ? number
    : T extends boolean
      ? boolean
      : T extends readonly (infer Item)[]
        ? readonly Widened<Item>[]
        : T extends Date | Uint8Array
          ? T
          : T extends object
            ? { [Key in keyof T]: Widened<T[Key]> }
            : T;

/** The bodies that `reply` can send without JSON, and no body at all. A `response` schema says nothing about them. */
type NotJson =
  | string
  | null
  | undefined
  | ArrayBufferLike
  | ArrayBufferView
  | AsyncIterable<unknown>
  | IterableIterator<unknown>
  | { pipe: unknown }
  | { getReader: unknown }
  | { arrayBuffer: unknown };

type Mismatch<Value, Wanted> =
  Value extends Reply<infer Body>
    ? unknown extends Body
      ? never
      : Exclude<Body, Wanted | NotJson>
    : Exclude<Value, Wanted | HttpError>;

type WrongValue<Returned, Options> = Options extends { readonly response: infer S }
  ? IsAny<ValueOf<Returned>> extends true
    ? never
    : Mismatch<ValueOf<Returned>, Widened<OutputOf<S extends Schema ? S : S[keyof S]>>>
  : never;

type Complaint<Words extends string, About> = [About] extends [never] ? never : { [Key in Words]: About };

/** What is wrong with what a handler returns, if anything. */
export type Complaints<Returned, Options, Declared> =
  IsAny<Awaited<Returned>> extends true
    ? never
    :
        | Complaint<'errmatch: add this error to `errors`', Undeclared<Returned, Declared>>
        | Complaint<'errmatch: this value does not fit `response`', WrongValue<Returned, Options>>
        | (IsAny<ValueOf<Returned>> extends true
            ? never
            : Complaint<'errmatch: wrap this error in err()', Extract<ValueOf<Returned>, DefinedError>>);

export type Demand<Wrong> = [Wrong] extends [never] ? unknown : MustReturn<Wrong>;

type ProviderComplaint<Fn, Provided> = Fn extends (request: RouteRequest<Any>, provided: infer Needs) => infer Returned
  ? [IsAny<Awaited<Returned>> extends true ? never : Exclude<FailureOf<Returned>, Meaningful>] extends [never]
    ? Provided extends Needs
      ? unknown
      : MustReturn<{ 'errmatch: no provider gives what this one needs': Needs }>
    : MustReturn<{ 'errmatch: a provider must fail with a defined error or an HttpError': FailureOf<Returned> }>
  : unknown;

/** The same demand as a call's `this` type, which the compiler reports first, and in far fewer words. */
export type DemandFirst<Returned, Wrong> = unknown extends Returned
  ? unknown
  : [Wrong] extends [never]
    ? unknown
    : Wrong;

type UnknownKeys<Options, Known> = {
  readonly [Key in Exclude<keyof Options, keyof Known>]: { 'errmatch: unknown option': Key };
};

/** What the options' own type cannot say: no unknown key, and providers whose needs are met and whose errors have a meaning. */
export type CheckedOptions<Options, Known, Outer extends Scope> = UnknownKeys<Options, Known> &
  (Options extends { readonly use: infer Use }
    ? {
        readonly use: {
          readonly [Name in keyof Use]: ProviderComplaint<Use[Name], Outer['provided'] & ProvidedBy<Options>>;
        };
      }
    : unknown);
