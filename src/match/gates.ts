import { isObject } from '../errors/read.js';
import { remember } from '../errors/remember.js';
import { sameKeys, TELLING_KEYS } from './kinds.js';
import { type Need, valueAt } from './needs.js';

/** Places in a list of patterns, in ascending order. */
export type Places = readonly number[];

export const NOWHERE: Places = [];

/** The patterns that wait for one path. */
export interface Gate {
  /** The path's first key. */
  readonly key: PropertyKey;
  /** Those that it lets through, for a value that has the key. */
  readonly admit: (value: object) => Places;
}

/** The union of two lists of places. It changes neither. */
export function merge(one: Places, other: Places): Places {
  if (other.length === 0) return one;
  if (one.length === 0) return other;
  const merged: number[] = [];
  for (let i = 0, j = 0; i < one.length || j < other.length; ) {
    const fromOne = j === other.length || (i < one.length && (one[i] as number) < (other[j] as number));
    const place = (fromOne ? one[i++] : other[j++]) as number;
    if (place !== merged.at(-1)) merged.push(place);
  }
  return merged;
}

/** For each pattern, the need to wait on: the literal that fewest share, or a guarded name or code, or its first key. */
function rarestOf(all: readonly (readonly Need[])[]): (Need | undefined)[] {
  const uses = new Map<unknown, number>();
  for (const { literal } of all.flat()) uses.set(literal, (uses.get(literal) ?? 0) + 1);
  const usesOf = ({ literal }: Need): number => uses.get(literal) ?? 0;
  return all.map(
    (needs) =>
      needs.filter(({ literal }) => literal !== undefined).sort((a, b) => usesOf(a) - usesOf(b))[0] ??
      needs.find(({ path, accepts }) => accepts && TELLING_KEYS.includes(path[0] as PropertyKey)) ??
      (needs[0] && { path: needs[0].path }),
  );
}

function createGate(path: readonly PropertyKey[], waiting: readonly (readonly [at: number, need: Need])[]): Gate {
  const key = path[0] as PropertyKey;
  const onPresence = waiting.filter(([, { accepts }]) => !accepts).map(([at]) => at);
  if (onPresence.length === waiting.length) return { key, admit: () => onPresence };
  const ask = (found: unknown): Places =>
    waiting.filter(([, { accepts }]) => accepts?.(found) ?? true).map(([at]) => at);
  const recall = remember(ask);
  return {
    key,
    admit(value) {
      const found = valueAt(value, path);
      if (isObject(found)) return onPresence;
      // A Map takes -0 for 0, and ts-pattern does not.
      return found === 0 ? ask(found) : recall(found);
    },
  };
}

/** Puts each pattern that has a need behind one gate. */
export function createGates(all: readonly (readonly Need[])[]): Gate[] {
  const groups: { readonly path: readonly PropertyKey[]; readonly waiting: [number, Need][] }[] = [];
  rarestOf(all).forEach((need, at) => {
    if (!need) return;
    const group = groups.find(({ path }) => sameKeys(path, need.path));
    if (group) group.waiting.push([at, need]);
    else groups.push({ path: need.path, waiting: [[at, need]] });
  });
  return groups.map(({ path, waiting }) => createGate(path, waiting));
}
