import { type Schema, standardJsonSchema } from '../errors/schema.js';
import { subsumes } from '../match/shadowing.js';
import { setupError } from '../support/checks.js';
import { read } from '../support/read.js';
import { type CompiledGuard, compileGuard } from './guard.js';
import { formOf, matchPath, paramNamesOf, specificityOf } from './path.js';
import { flatten, nameOfRoute, type Route, type RouteTable } from './route.js';

/** The method of a WebSocket route. */
export const UPGRADE = 'WS';

export interface Variant {
  readonly route: Route;
  readonly paramNames: readonly string[];
  readonly guard: CompiledGuard | undefined;
  /** Whether it has any schema or body. */
  readonly validates: boolean;
}

/** What the host's router gets: one method and path, and the routes that share them, in order. */
export interface Endpoint {
  readonly method: string;
  readonly path: string;
  readonly paramNames: readonly string[];
  readonly variants: readonly Variant[];
}

/** As far as the schema can tell. */
function requiredKeysOf(schema: Schema | undefined): string[] {
  const required = read(schema && standardJsonSchema(schema, 'input'), 'required');
  return Array.isArray(required) ? required : [];
}

function toVariant(route: Route, where: string): Variant {
  const { params, query, headers, body } = route.options;
  const schemas = [params, ...route.prefixes.map(({ schema }) => schema)];
  const paramNames = paramNamesOf(route.path);
  const twice = paramNames.find((name, at) => paramNames.indexOf(name) !== at);
  if (twice) throw setupError(where, `"${nameOfRoute(route)}" has two parameters named "${twice}". Rename one.`);
  const absent = schemas.flatMap(requiredKeysOf).find((name) => !paramNames.includes(name));
  if (absent)
    throw setupError(
      where,
      `"${nameOfRoute(route)}" has no parameter "${absent}", which its \`params\` schema requires.`,
    );
  const validates = [...schemas, query, headers, body].some(Boolean);
  return { route, paramNames, guard: compileGuard(route, where), validates };
}

/** `subsumes` would take a guard that is a function for a class. */
function covers(wide: unknown, narrow: unknown): boolean {
  if (typeof wide === 'function' || typeof narrow === 'function') return wide === undefined || wide === narrow;
  return subsumes(wide ?? {}, narrow ?? {});
}

function checkReachable(earlier: readonly Variant[], later: Route, where: string): void {
  const { when } = later.options;
  const blocker = earlier.find(({ route }) => covers(route.options.when, when))?.route;
  if (!blocker) return;
  const [first, second] = [nameOfRoute(blocker), nameOfRoute(later)];
  throw setupError(
    where,
    when
      ? `"${second}" can never be reached, because "${first}" comes first and takes all that it would. Put the narrower route first.`
      : `"${first}" and "${second}" are the same route. Remove one, or give the first a \`when\`.`,
  );
}

/** Checks a table, and orders it so that a router in which the first match wins prefers static segments. */
export function toEndpoints(table: RouteTable, where: string): Endpoint[] {
  const endpoints = new Map<string, Endpoint>();
  for (const route of flatten(table, where)) {
    const key = `${route.method} ${formOf(route.path)}`;
    const variant = toVariant(route, where);
    const endpoint = endpoints.get(key) ?? {
      method: route.method,
      path: route.path,
      paramNames: variant.paramNames,
      variants: [],
    };
    checkReachable(endpoint.variants, route, where);
    endpoints.set(key, { ...endpoint, variants: [...endpoint.variants, variant] });
  }
  // HEAD goes before GET, which every router also takes for HEAD.
  const order = ({ method, path }: Endpoint): string => `${specificityOf(path)} ${method === 'HEAD' ? 0 : 1}`;
  return [...endpoints.values()].sort((a, b) => (order(a) < order(b) ? -1 : Number(order(a) > order(b))));
}

export function findEndpoint(
  endpoints: readonly Endpoint[],
  method: string,
  path: string,
): [Endpoint, values: string[]] | undefined {
  for (const endpoint of endpoints) {
    const values = endpoint.method === method && matchPath(endpoint.path, path);
    if (values) return [endpoint, values];
  }
  return undefined;
}

export const routesOf = (endpoints: readonly Endpoint[]): Route[] =>
  endpoints.flatMap(({ variants }) => variants.map(({ route }) => route));
