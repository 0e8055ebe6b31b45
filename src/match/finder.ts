import { isObject } from '../errors/read.js';
import { createGates, type Gate, merge, NOWHERE, type Places } from './gates.js';
import { type Kind, kindOf, TELLING_KEYS } from './kinds.js';
import { mayMatch, type Need, needsOf } from './needs.js';

interface Entry {
  readonly target: unknown;
  readonly matches: (value: unknown) => boolean;
}

type Lookup = (value: object) => Places;

function admittedBy(gates: readonly Gate[], value: object): Places {
  let places = NOWHERE;
  for (let at = 0; at < gates.length; at++) {
    const gate = gates[at] as Gate;
    if (gate.key in value) places = merge(places, gate.admit(value));
  }
  return places;
}

/**
 * The libraries' lists have some fifty gates, so what is left of one is worked out once for each kind of error. A user's
 * own list does without, since their prototypes may yet change.
 */
function byKind(needs: readonly (readonly Need[])[], gates: readonly Gate[]): Lookup {
  const ofKind = needs.map((each) =>
    each.map((need) => {
      const path = need.path.slice(0, 1);
      return need.path.length === 1 && TELLING_KEYS.includes(path[0] as PropertyKey) ? need : { path };
    }),
  );
  const left = new WeakMap<Kind, Places>();
  return (value) => {
    const kind = kindOf(value);
    if (!kind) return admittedBy(gates, value);
    let places = left.get(kind);
    if (!places) {
      places = [...ofKind.keys()].filter((at) => mayMatch(value, ofKind[at] as Need[]));
      left.set(kind, places);
    }
    return places;
  };
}

const isOrdinaryClass = (target: unknown): target is { prototype: object } =>
  typeof target === 'function' && target[Symbol.hasInstance] === Function.prototype[Symbol.hasInstance];

function byClass(targets: readonly unknown[]): Lookup | undefined {
  const byPrototype = new Map<object, Places>();
  targets.forEach((target, at) => {
    if (isOrdinaryClass(target)) byPrototype.set(target.prototype, [...(byPrototype.get(target.prototype) ?? []), at]);
  });
  if (byPrototype.size === 0) return undefined;
  return (value) => {
    let places = NOWHERE;
    for (let proto = Object.getPrototypeOf(value), depth = 0; proto; proto = Object.getPrototypeOf(proto)) {
      // A proxy's chain of prototypes need not end.
      if (++depth > 100) return [...targets.keys()];
      places = merge(places, byPrototype.get(proto) ?? NOWHERE);
    }
    return places;
  };
}

export type Finder<T> = (value: unknown, onThrow?: (entry: T, error: unknown) => void) => T | undefined;

/**
 * Finds the first entry that matches, as a walk down the list would. ts-pattern decides every match; the index only
 * skips entries whose class or needs the value lacks. An entry whose test throws does not match.
 */
export function createFinder<T extends Entry>(entries: readonly T[], forLibraries = false): Finder<T> {
  if (entries.length === 0) return () => undefined;
  const targets = entries.map(({ target }) => target);
  const needs = targets.map(needsOf);
  const gates = createGates(needs);
  const gated: Lookup = forLibraries ? byKind(needs, gates) : (value) => admittedBy(gates, value);
  const ofClass = byClass(targets);
  const everyPlace = [...entries.keys()];
  const unindexed = everyPlace.filter((at) => needs[at]?.length === 0 && !isOrdinaryClass(targets[at]));

  function candidates(value: unknown): Places {
    if (!isObject(value)) return everyPlace;
    try {
      const places = merge(unindexed, gated(value));
      return ofClass ? merge(places, ofClass(value)) : places;
    } catch {
      return everyPlace;
    }
  }

  return (value, onThrow) => {
    const places = candidates(value);
    for (let n = 0; n < places.length; n++) {
      const at = places[n] as number;
      const entry = entries[at] as T;
      try {
        if (mayMatch(value, needs[at] as Need[]) && entry.matches(value)) return entry;
      } catch (error) {
        onThrow?.(entry, error);
      }
    }
    return undefined;
  };
}
