import { createGates, type Gate, merge, NOWHERE, type Places } from './gates.js';
import type { Need } from './needs.js';

type Lookup = (value: object) => Places;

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

/** Returns a function that gives the places of the targets that a value may match, by its class and by the gates. */
export function createLookup(targets: readonly unknown[], needs: readonly (readonly Need[])[]): Lookup {
  const gates = createGates(needs);
  const ofClass = byClass(targets);
  const unindexed = [...targets.keys()].filter((at) => needs[at]?.length === 0 && !isOrdinaryClass(targets[at]));
  return (value) => {
    let places: Places = unindexed;
    for (let at = 0; at < gates.length; at++) {
      const gate = gates[at] as Gate;
      if (gate.key in value) places = merge(places, gate.admit(value));
    }
    return ofClass ? merge(places, ofClass(value)) : places;
  };
}
