import { P } from 'ts-pattern';
import { isObject } from '../errors/read.js';
import { isLiteral, isShape, protocolOf } from './rule.js';

type Test = (value: unknown) => boolean;

/** Something that a value must have if a pattern is to match it. */
export interface Need {
  readonly path: readonly PropertyKey[];
  /** What must hold of the value at the path. Without it, the path is one key, which need only be there. */
  readonly accepts?: Test;
  /** Equal for two patterns that need the same literal in the same place. */
  readonly literal?: string;
}

export type Guard<T> = ReturnType<typeof P.when<unknown, (value: unknown) => value is T>>;

const plainTests = new WeakMap<object, Test>();

/** A `P.when` that the index may ask for itself: its test must accept no object, and give one answer for one value. */
export function plainGuard<T>(test: (value: unknown) => value is T): Guard<T> {
  const guard = P.when(test);
  plainTests.set(guard, test);
  return guard;
}

const isOptional = (pattern: unknown): boolean => protocolOf(pattern)?.matcherType === 'optional';

function needsAt(path: readonly PropertyKey[], pattern: unknown): Need[] {
  if (isLiteral(pattern)) {
    const literal = [...path, pattern].map(String).join('\0');
    return [{ path, accepts: (value) => Object.is(value, pattern), literal }];
  }
  const accepts = plainTests.get(pattern as object);
  if (accepts) return [{ path, accepts }];
  const inner = isShape(pattern)
    ? Reflect.ownKeys(pattern).flatMap((key) => needsAt([...path, key], pattern[key]))
    : [];
  return path.length === 1 && !isOptional(pattern) ? [{ path }, ...inner] : inner;
}

/** A pattern's needs, in the order in which ts-pattern would come to them. */
export const needsOf = (pattern: unknown): Need[] => (isShape(pattern) ? needsAt([], pattern) : []);

export function valueAt(holder: object, path: readonly PropertyKey[]): unknown {
  let value: unknown = holder;
  for (let at = 0; at < path.length; at++)
    value = (value as Record<PropertyKey, unknown> | undefined)?.[path[at] as PropertyKey];
  return value;
}

/** False only if the pattern cannot match. What cannot be read is left to ts-pattern. */
export function mayMatch(value: unknown, needs: readonly Need[]): boolean {
  if (!isObject(value)) return needs.length === 0;
  try {
    for (let at = 0; at < needs.length; at++) {
      const { path, accepts } = needs[at] as Need;
      if (!(accepts ? accepts(valueAt(value, path)) : (path[0] as PropertyKey) in value)) return false;
    }
    return true;
  } catch {
    return true;
  }
}
