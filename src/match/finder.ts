import { types } from 'node:util';
import { isObject } from '../errors/read.js';
import { needsOf, PRESENT } from './needs.js';

interface Entry {
  readonly target: unknown;
  readonly matches: (value: unknown) => boolean;
}

/** The entries that wait behind one path, by their places in the list. */
interface Gate {
  readonly path: readonly PropertyKey[];
  readonly byLiteral: Map<unknown, number[]>;
  readonly onPresence: number[];
}

function append<Key>(map: Map<Key, number[]>, key: Key, at: number): void {
  map.set(key, [...(map.get(key) ?? []), at]);
}

const isOrdinaryClass = (target: unknown): target is { prototype: object } =>
  typeof target === 'function' && target[Symbol.hasInstance] === Function.prototype[Symbol.hasInstance];

/**
 * Returns a function that gives the gates whose first key a value has. The libraries' lists have some fifty gates and an
 * error has about five keys, so there it goes through the error's names instead, and remembers what each prototype adds.
 * A user's own list does without that, since their prototypes may yet change.
 */
function createGatekeeper(gates: readonly Gate[], forLibraries: boolean): (value: object) => readonly Gate[] {
  const askEach = (value: object): Gate[] => gates.filter(({ path }) => (path[0] as PropertyKey) in value);
  if (!forLibraries) return askEach;
  const byKey = new Map(gates.map(({ path: [key] }) => [key, gates.filter(({ path }) => path[0] === key)]));
  const inherited = new WeakMap<object, Gate[]>();
  return (value) => {
    const proto = types.isNativeError(value) && Object.getPrototypeOf(value);
    if (!proto) return askEach(value);
    if (!inherited.has(proto)) inherited.set(proto, askEach(proto));
    const open = (inherited.get(proto) as Gate[]).slice();
    for (const key of Object.getOwnPropertyNames(value)) {
      const waiting = byKey.get(key);
      if (waiting && !open.includes(waiting[0] as Gate)) open.push(...waiting);
    }
    return open;
  };
}

export type Finder<T> = (value: unknown, onThrow?: (entry: T, error: unknown) => void) => T | undefined;

/**
 * Finds the first entry that matches, as a walk down the list would. ts-pattern makes every decision; the index only
 * skips entries whose class, literal or required key the value lacks. An entry whose test throws does not match.
 */
export function createFinder<T extends Entry>(entries: readonly T[], forLibraries = false): Finder<T> {
  if (entries.length === 0) return () => undefined;
  const ungated: number[] = [];
  const byPrototype = new Map<object, number[]>();
  const gates: Gate[] = [];

  const gateAt = (path: readonly PropertyKey[]): Gate => {
    const same = (gate: Gate): boolean =>
      gate.path.length === path.length && gate.path.every((key, at) => key === path[at]);
    if (!gates.some(same)) gates.push({ path, byLiteral: new Map(), onPresence: [] });
    return gates.find(same) as Gate;
  };

  needsOf(entries.map(({ target }) => target)).forEach((need, at) => {
    const target = entries[at]?.target;
    if (isOrdinaryClass(target)) append(byPrototype, target.prototype, at);
    else if (!need) ungated.push(at);
    else if (need.literal === PRESENT) gateAt(need.path).onPresence.push(at);
    else append(gateAt(need.path).byLiteral, need.literal, at);
  });

  const gatesOpenTo = createGatekeeper(gates, forLibraries);

  function gather(value: object): readonly number[] {
    let places = ungated;
    for (const { path, byLiteral, onPresence } of gatesOpenTo(value)) {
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
