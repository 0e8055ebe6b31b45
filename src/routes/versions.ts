import { InvalidVersion, UnsupportedVersion } from '../errors/versions.js';
import { AN_OBJECT, checkValue, setupError } from '../support/checks.js';
import { nest } from './group.js';
import { isParam, matchPath, segmentsOf } from './path.js';
import { flatten, type Route, type RouteTable } from './route.js';
import type { OrOutermost, Scope } from './types.js';

const VERSION = /^v\d[\w.-]*$/;

/**
 * Puts each list of routes under its version: `/v1/…`, `/v2/…`. A request that no route of the app answers gets a 404
 * `unsupported_version` if it names another version, and a 400 `invalid_version` if only its version is wrong.
 */
export function versions<Outer extends Scope = Scope>(
  tables: Readonly<Record<`v${string}`, NoInfer<RouteTable<OrOutermost<Outer>>>>>,
): Route<Outer>[];
export function versions(tables: Readonly<Record<string, RouteTable>>): Route[] {
  checkValue('versions', 'the argument', tables, AN_OBJECT);
  const supported = Object.keys(tables);
  return Object.entries(tables).flatMap(([version, table]) => {
    if (!VERSION.test(version)) throw setupError('versions', `"${version}" must be "v" and a number, such as "v2".`);
    return flatten(table, 'versions').map((inner) => ({
      ...nest(`/${version}`, {}, inner),
      versioned: { before: '', after: inner.path === '/' ? '' : inner.path, supported },
    }));
  });
}

export type Explain = (path: string) => Error | undefined;

/** Says what is wrong with the version in a path that no route matched, if the routes have versions at all. */
export function versionExplainer(routes: readonly Route[], mountedAt = ''): Explain | undefined {
  const all = routes.flatMap(({ versioned }) =>
    versioned ? [{ ...versioned, before: mountedAt + versioned.before }] : [],
  );
  if (all.length === 0) return undefined;
  return (path) => {
    const segments = segmentsOf(path);
    const candidates = all.flatMap(({ before, after, supported }) => {
      const depth = segmentsOf(before).length;
      const version = segments[depth];
      const here = version && matchPath(before, ['', ...segments.slice(0, depth)].join('/'));
      return here ? [{ version, supported, template: `${before}/:version${after}`, after }] : [];
    });
    if (candidates.some(({ version, supported }) => supported.includes(version))) return undefined;
    const unsupported = candidates.find(({ version }) => VERSION.test(version));
    if (unsupported) return new UnsupportedVersion({ supported: unsupported.supported });
    // With only parameters after the version, any stray path would fit.
    const invalid = candidates.find(
      ({ template, after }) => !segmentsOf(after).every(isParam) && matchPath(template, path),
    );
    return invalid && new InvalidVersion({ supported: invalid.supported });
  };
}
