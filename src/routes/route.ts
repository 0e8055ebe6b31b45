import { METHODS } from 'node:http';
import type { Schema } from '../errors/schema.js';
import { A_FUNCTION, checkOptions, checkValue, setupError } from '../support/checks.js';
import type { CheckedOptions, Complaints, Demand, DemandFirst } from './check-types.js';
import type { Guard, GuardFunction } from './guard-types.js';
import { ROUTE_CHECKS } from './options.js';
import { checkedPath } from './path.js';
import type { ErrorsOf, Provider, Raised, RouteContext, RouteOptions, Scope } from './types.js';

export type Handler = (context: Record<string, unknown>) => unknown;

/** One method and path, with what it takes and how it can fail. */
export interface Route<Outer extends Scope = Scope> {
  readonly method: string;
  /** With the prefixes of its groups. */
  readonly path: string;
  /** For the compiler alone: what the route expects of the groups around it. */
  readonly '~scope'?: (scope: Outer) => void;
  /** @internal */
  readonly options: RouteOptions;
  /** @internal Its groups', then its own. An inner name hides an outer one, but both providers run. */
  readonly providers: readonly (readonly [name: string, provider: Provider])[];
  /** @internal The path parameters of each group around it, outermost first, with the group's schema for them. */
  readonly prefixes: readonly { readonly names: readonly string[]; readonly schema: Schema | undefined }[];
  /** @internal */
  readonly handler: Handler;
  /** @internal Set by `versions`: the path before the version, the path after it, and the versions that exist. */
  readonly versioned?:
    | { readonly before: string; readonly after: string; readonly supported: readonly string[] }
    | undefined;
}

/** Routes, in lists nested to any depth: what `group`, `versions`, `view` and `controller` return. */
export type RouteTable<Outer extends Scope = Scope> = readonly (Route<Outer> | RouteTable<Outer>)[];

type Method =
  'GET' | 'HEAD' | 'POST' | 'PUT' | 'PATCH' | 'DELETE' | 'OPTIONS' | 'TRACE' | 'QUERY' | 'SEARCH' | Uppercase<string>;
export type Target = `${Method} /${string}`;
export type PathIn<T> = T extends `${string} ${infer Path}` ? Path : never;

const BODILESS = ['GET', 'HEAD', 'TRACE'];

export function createRoute(method: string, path: string, options: RouteOptions, handler: Handler): Route {
  const where = `route("${method} ${path}")`;
  if (options.body && BODILESS.includes(method)) throw setupError(where, `a ${method} request has no body.`);
  checkValue(where, 'the handler', handler, A_FUNCTION);
  return {
    method,
    path: checkedPath(where, path) || '/',
    options,
    providers: Object.entries(options.use ?? {}),
    prefixes: [],
    handler,
  };
}

export function routeFor(target: string, options: RouteOptions, handler: Handler): Route {
  const [method = '', path = '', ...rest] = String(target).split(' ');
  if (!METHODS.includes(method) || method === 'CONNECT' || !path || rest.length > 0) {
    throw setupError(
      'route',
      `${JSON.stringify(target)} must be an HTTP method in upper case, a space and a path, such as "GET /items/:id".`,
    );
  }
  checkOptions(`route("${target}")`, options, ROUTE_CHECKS);
  return createRoute(method, path, options, handler);
}

/**
 * Declares a route. Its handler gets validated input and provided values, and returns a value, a Result or a promise
 * of either. Returning an error that is not an `HttpError` and is not in `errors` does not compile.
 *
 * @example
 * route('POST /items/:id/purchase', { body: Purchase, errors: [OutOfStock], status: 201 }, ({ params, body }) =>
 *   purchase(params.id, body.quantity),
 * );
 */
export function route<
  const T extends Target,
  const Options extends RouteOptions,
  Returned,
  Outer extends Scope = Scope,
  Params = unknown,
  Query = unknown,
  Headers = unknown,
  Body = unknown,
  Use = unknown,
>(
  this: NoInfer<DemandFirst<Returned, Complaints<Returned, Options, ErrorsOf<Options> | Raised<Outer>>>>,
  target: T,
  options: Options &
    CheckedOptions<Options, RouteOptions, NoInfer<Outer>> &
    NoInfer<Guard<PathIn<T>, Options, Outer>> &
    GuardFunction<PathIn<NoInfer<T>>, NoInfer<Outer>, Params, Query, Headers, Body, Use>,
  handler: ((context: RouteContext<PathIn<T>, Options, NoInfer<Outer>>) => Returned) &
    Demand<Complaints<Returned, Options, ErrorsOf<Options> | Raised<NoInfer<Outer>>>>,
): Route<Outer>;
export function route(target: string, options: RouteOptions, handler: unknown): Route {
  return routeFor(target, options, handler as Handler);
}

export const nameOfRoute = ({ method, path }: Route): string => `${method} ${path}`;

export function flatten(table: RouteTable, where: string): Route[] {
  const routes = ([table] as unknown[]).flat(Number.POSITIVE_INFINITY as 1) as Route[];
  for (const entry of routes) {
    checkValue(where, 'each entry', entry, [
      (value) => Array.isArray((value as Route | undefined)?.providers),
      'a route or a list of routes',
    ]);
  }
  return routes;
}
