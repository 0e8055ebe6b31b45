import type { P } from 'ts-pattern';
import type { DefinedError, DefinedErrorClass } from '../errors/define.js';
import type { OutputOf, Schema } from '../errors/schema.js';
import type { ValidationFailed } from '../errors/validate.js';
import type { Meaningful } from '../match/coverage.js';
import type { FailureOf, IsAny, MustReturn, ValueOf } from '../result/covered.js';
import type { Reply } from './reply.js';

// biome-ignore lint/suspicious/noExplicitAny: for parameters that the user's own annotation narrows
export type Any = any;

export type Empty = Record<never, never>;

/**
 * A request, the same on every framework. A provider that needs the framework's own names its type.
 *
 * @example const ip = (request: RouteRequest<FastifyRequest>) => request.native.ip;
 */
export interface RouteRequest<Native = unknown> {
  readonly method: string;
  readonly url: string;
  readonly headers: Readonly<Record<string, string | string[] | undefined>>;
  /** The path's parameters, decoded but not validated. */
  readonly params: Readonly<Record<string, string>>;
  /** Express's `req`, Fastify's `request` or Koa's `ctx`. */
  readonly native: Native;
  /** Runs `cleanUp` when the response and its `after` work are over, failed or not. The last one deferred runs first. */
  defer(cleanUp: () => unknown): void;
}

/** Gives a route one value, or fails with an `Err`. `provided` holds the values of the providers before it. */
// A method, so that a provider may narrow `native`.
export type Provider = { provide(request: RouteRequest, provided: Any): unknown }['provide'];
export type Providers = Readonly<Record<string, Provider>>;

/** Turns a body's bytes into a value. If it throws, the answer is a 400. */
export type Decoder = (bytes: Uint8Array) => unknown;
export type BodySpec = Schema | Readonly<Record<`${string}/${string}`, Schema | Decoder>>;

/** What groups, views, controllers and routes can all declare. */
export interface SharedOptions {
  /** Providers, which run in order before the body is read. */
  readonly use?: Providers;
  /** The errors that a handler may return. */
  readonly errors?: readonly DefinedErrorClass[];
  readonly tags?: readonly string[];
  readonly deprecated?: boolean;
  /** Leaves it out of the OpenAPI document. */
  readonly hidden?: boolean;
  /** In bytes, after decompression. Default: 1 MB. */
  readonly bodyLimit?: number;
}

export interface InputOptions extends SharedOptions {
  readonly params?: Schema;
  readonly query?: Schema;
  /** Names are in lower case. */
  readonly headers?: Schema;
}

export interface RouteOptions extends InputOptions {
  /** A schema for JSON, or a schema or decoder for each media type. */
  readonly body?: BodySpec;
  /** A ts-pattern pattern over `params`, `query`, `headers`, `body` and the provided values. */
  readonly when?: Readonly<Record<string, unknown>>;
  /** The status of a success. Default: 200, or 204 for no value. */
  readonly status?: number;
  /** The success body, for the compiler and for OpenAPI. It is not run, and strips nothing. */
  readonly response?: Schema;
  readonly summary?: string;
  readonly description?: string;
  readonly operationId?: string;
  /** Further fields of the OpenAPI operation, such as `security`. */
  readonly openapi?: Readonly<Record<string, unknown>>;
}

/** What a route's groups give it. An inner scope is a subtype of an outer one, so a route fits wherever its needs are met. */
export interface Scope {
  readonly params: Empty;
  readonly provided: Empty;
  readonly raise: (error: never) => void;
}

/** With nothing around it, a group's own scope is still `never` when the compiler reads the routes inside. */
export type OrOutermost<S extends Scope> = [S] extends [never] ? Scope : S;

export type Raised<S extends Scope> = Parameters<S['raise']>[0];

export type Flat<T> = { [Key in keyof T]: T[Key] } & {};

type ParamNames<Path> = Path extends `${string}/:${infer Rest}`
  ? Rest extends `${infer Name}/${infer Tail}`
    ? Name | ParamNames<`/${Tail}`>
    : Rest
  : never;

type ParamsOf<Path> = { readonly [Name in ParamNames<Path>]: string };

export type ProvidedBy<Options> = Options extends { readonly use: infer Use }
  ? { readonly [Name in keyof Use]: Use[Name] extends (...args: Any) => infer Returned ? ValueOf<Returned> : never }
  : Empty;

export type ErrorsOf<Options> = Options extends { readonly errors: readonly (infer Class)[] }
  ? Class extends abstract new (
      ...args: never
    ) => infer Instance
    ? Instance
    : never
  : never;

type Decoded<Spec> = Spec extends Schema
  ? OutputOf<Spec>
  : Spec extends (...args: Any) => infer Returned
    ? ValueOf<Returned>
    : never;

type BodyOf<Spec> = Spec extends Schema
  ? OutputOf<Spec>
  : { [Type in keyof Spec]: { readonly type: Type; readonly value: Decoded<Spec[Type]> } }[keyof Spec];

type Input<Options, Part extends string, Otherwise> = Options extends { readonly [Key in Part]: infer S }
  ? OutputOf<S>
  : Otherwise;

/** What `when` matches: the validated input and the provided values. */
export type Inputs<Path extends string, Options, Outer extends Scope> = Omit<
  Outer['provided'],
  keyof ProvidedBy<Options>
> &
  ProvidedBy<Options> & {
    readonly params: Input<Options, 'params', Flat<Outer['params'] & ParamsOf<Path>>>;
    readonly query: Input<Options, 'query', Readonly<Record<string, string | string[] | undefined>>>;
    readonly headers: Input<Options, 'headers', RouteRequest['headers']>;
    readonly body: Options extends { readonly body: infer Spec } ? BodyOf<Spec> : unknown;
  };

export interface Facilities {
  readonly request: RouteRequest;
  /** Runs `work` after a successful response. If it throws, rejects or returns an `Err`, that is logged with the request's ids. */
  after(work: () => unknown): void;
}

/**
 * What a handler receives. A view's or controller's method can name it, or annotate only what it uses.
 *
 * @example put({ params, body }: RouteContext<'/items/:id', { params: typeof Id; body: typeof Rename }>) {}
 */
export type RouteContext<Path extends string = '', Options = Empty, Outer extends Scope = Scope> = Flat<
  Inputs<Path, Options, Outer> & Facilities
>;

type Undeclared<Returned, Declared> =
  unknown extends FailureOf<Returned> ? unknown : Exclude<FailureOf<Returned>, Declared | ValidationFailed>;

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

type WrongValue<Returned, Options> = Options extends { readonly response: infer S }
  ? Exclude<ValueOf<Returned>, Widened<OutputOf<S>> | Reply>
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

export type Guard<Path extends string, Options, Outer extends Scope> = {
  readonly when?: {
    readonly [Key in keyof Inputs<Path, Options, Outer>]?: P.Pattern<Inputs<Path, Options, Outer>[Key]>;
  };
};

/** The scope inside a group. */
export interface Within<Outer extends Scope, Prefix extends string, Options> {
  readonly params: Outer['params'] & ParamsOf<Prefix>;
  readonly provided: Omit<Outer['provided'], keyof ProvidedBy<Options>> & ProvidedBy<Options>;
  readonly raise: (error: Raised<Outer> | ErrorsOf<Options>) => void;
}
