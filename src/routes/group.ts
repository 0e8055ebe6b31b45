import { checkOptions } from '../support/checks.js';
import { mergeOptions, SHARED_CHECKS } from './options.js';
import { checkedPath } from './path.js';
import { flatten, type Route, type RouteTable } from './route.js';
import type { Any, CheckedOptions, InputOptions, OrOutermost, Scope, SharedOptions, Within } from './types.js';

/** Puts a route under a prefix and a set of options. */
export function nest(prefix: string, options: InputOptions, inner: Route): Route {
  return {
    ...inner,
    path: prefix + (inner.path === '/' && prefix ? '' : inner.path),
    options: mergeOptions(options, inner.options),
    providers: [...Object.entries(options.use ?? {}), ...inner.providers],
    versioned: inner.versioned && { ...inner.versioned, before: prefix + inner.versioned.before },
  };
}

/**
 * Gives routes a prefix, and providers, errors and tags in common. Routes written inside the call see the group's
 * values and may return its errors.
 *
 * @example group('/admin', { use: { admin: hasRole('admin') } }, [route('GET /me', {}, ({ admin }) => admin)])
 */
export function group<const Prefix extends string, const Options extends SharedOptions, Outer extends Scope = Scope>(
  prefix: Prefix,
  options: Options & CheckedOptions<Options, SharedOptions, NoInfer<Outer>>,
  routes: NoInfer<RouteTable<Within<OrOutermost<Outer>, Prefix, Options>>>,
): Route<Outer>[];
export function group(prefix: string, options: SharedOptions, routes: RouteTable<Any>): Route[] {
  const where = `group("${prefix}")`;
  checkOptions(where, options, SHARED_CHECKS);
  const path = checkedPath(where, prefix);
  return flatten(routes, where).map((inner) => nest(path, options, inner));
}
