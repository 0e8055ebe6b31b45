import { P } from 'ts-pattern';
import { isObject } from '../errors/read.js';
import { isLiteral, isShape } from './rule.js';

interface Entry {
  readonly target: unknown;
  readonly matches: (value: unknown) => boolean;
}

/** Something that a value must have if a pattern is to match it: a literal at a path, or just the path's one key. */
interface Need {
  readonly path: readonly PropertyKey[];
  readonly literal: unknown;
}

/** The entries that wait behind one path, by their places in the list. */
interface Gate {
  readonly path: readonly PropertyKey[];
  readonly byLiteral: Map<unknown, number[]>;
  readonly onPresence: number[];
}

const PRESENT = Symbol('present');

function literalsOf(pattern: unknown, path: readonly PropertyKey[] = []): Need[] {
  if (!isShape(pattern)) return isLiteral(pattern) && path.length > 0 ? [{ path, literal: pattern }] : [];
  return Reflect.ownKeys(pattern).flatMap((key) => literalsOf(pattern[key], [...path, key]));
}

function requiredKeyOf(pattern: unknown): Need | undefined {
  if (!isShape(pattern)) return undefined;
  const key = Reflect.ownKeys(pattern).find((candidate) => !isOptional(pattern[candidate]));
  return key === undefined ? undefined : { path: [key], literal: PRESENT };
}

function isOptional(pattern: unknown): boolean {
  const protocol = (pattern as Record<symbol, (() => { matcherType?: string }) | undefined>)[P.matcher];
  return protocol?.().matcherType === 'optional';
}

const labelOf = ({ path, literal }: Need): string => [...path, literal].map(String).join('\0');

/** For each pattern, the need that fewest others share. */
function needsOf(entries: readonly Entry[]): (Need | undefined)[] {
  const literals = entries.map(({ target }) => literalsOf(target));
  const uses = new Map<string, number>();
  for (const need of literals.flat()) uses.set(labelOf(need), (uses.get(labelOf(need)) ?? 0) + 1);
  const usesOf = (need: Need): number => uses.get(labelOf(need)) ?? 0;
  return literals.map(
    (needs, at) => needs.sort((a, b) => usesOf(a) - usesOf(b))[0] ?? requiredKeyOf(entries[at]?.target),
  );
}

function append<Key>(map: Map<Key, number[]>, key: Key, at: number): void {
  map.set(key, [...(map.get(key) ?? []), at]);
}

const isOrdinaryClass = (target: unknown): target is { prototype: object } =>
  typeof target === 'function' && target[Symbol.hasInstance] === Function.prototype[Symbol.hasInstance];

export type Finder<T> = (value: unknown, onThrow?: (entry: T, error: unknown) => void) => T | undefined;

/**
 * Finds the first entry that matches, as a walk down the list would. ts-pattern makes every decision; the index only
 * skips entries whose class, literal or required key the value lacks. An entry whose test throws does not match.
 */
export function createFinder<T extends Entry>(entries: readonly T[]): Finder<T> {
  const ungated: number[] = [];
  const byPrototype = new Map<object, number[]>();
  const gates: Gate[] = [];

  const gateAt = (path: readonly PropertyKey[]): Gate => {
    const same = (gate: Gate): boolean =>
      gate.path.length === path.length && gate.path.every((key, at) => key === path[at]);
    if (!gates.some(same)) gates.push({ path, byLiteral: new Map(), onPresence: [] });
    return gates.find(same) as Gate;
  };

  needsOf(entries).forEach((need, at) => {
    const target = entries[at]?.target;
    if (isOrdinaryClass(target)) append(byPrototype, target.prototype, at);
    else if (!need) ungated.push(at);
    else if (need.literal === PRESENT) gateAt(need.path).onPresence.push(at);
    else append(gateAt(need.path).byLiteral, need.literal, at);
  });

  function gather(value: object): readonly number[] {
    let places = ungated;
    for (const { path, byLiteral, onPresence } of gates) {
      if (!((path[0] as PropertyKey) in value)) continue;
      places = merge(places, onPresence);
      if (byLiteral.size > 0) places = merge(places, byLiteral.get(valueAt(value, path)));
    }
    if (byPrototype.size === 0) return places;
    // Counted, because a proxy's chain of prototypes need not end.
    for (let proto = Object.getPrototypeOf(value), depth = 0; proto; proto = Object.getPrototypeOf(proto)) {
      if (++depth > 100) return everyPlace;
      places = merge(places, byPrototype.get(proto));
    }
    return places;
  }

  const everyPlace = entries.map((_, at) => at);
  function candidates(value: unknown): readonly number[] {
    try {
      return isObject(value) ? gather(value) : everyPlace;
    } catch {
      return everyPlace;
    }
  }

  return (value, onThrow) => {
    for (const at of candidates(value)) {
      const entry = entries[at] as T;
      try {
        if (entry.matches(value)) return entry;
      } catch (error) {
        onThrow?.(entry, error);
      }
    }
    return undefined;
  };
}

function valueAt(holder: object, path: readonly PropertyKey[]): unknown {
  let value: unknown = holder;
  for (const key of path) value = (value as Record<PropertyKey, unknown> | undefined)?.[key];
  return value;
}

/** Merges two ascending lists, and changes neither. */
function merge(one: number[], other: number[] | undefined): number[] {
  if (!other?.length) return one;
  if (one.length === 0) return other;
  const merged: number[] = [];
  let [i, j] = [0, 0];
  while (i < one.length || j < other.length) {
    const fromOne = j === other.length || (i < one.length && (one[i] as number) < (other[j] as number));
    merged.push((fromOne ? one[i++] : other[j++]) as number);
  }
  return merged;
}
