import { isObject } from '../errors/read.js';
import { type Kind, kindOf, TELLING_KEYS } from './kinds.js';
import { createLookup } from './lookup.js';
import { mayMatch, type Need, needsOf } from './needs.js';

interface Entry {
  readonly target: unknown;
  readonly matches: (value: unknown) => boolean;
}

/** An entry that the index could not rule out, with the needs that are still to be checked. */
interface Candidate<T> {
  readonly entry: T;
  readonly needs: readonly Need[];
}

/** Whether a need holds for every error of a kind, or for none. */
const isSettledByKind = ({ path, accepts }: Need): boolean =>
  !accepts || (path.length === 1 && TELLING_KEYS.includes(path[0] as PropertyKey));

function leftForKindOf<T>(error: object, all: readonly Candidate<T>[]): Candidate<T>[] {
  const holds = (need: Need): boolean =>
    (need.path[0] as PropertyKey) in error && (!isSettledByKind(need) || mayMatch(error, [need]));
  return all
    .filter(({ needs }) => needs.every(holds))
    .map(({ entry, needs }) => ({ entry, needs: needs.filter((need) => !isSettledByKind(need)) }));
}

export type Finder<T> = (value: unknown, onThrow?: (entry: T, error: unknown) => void) => T | undefined;

/**
 * Finds the first entry that matches, as a walk down the list would. ts-pattern decides every match; the index only
 * skips entries whose class or needs the value lacks. An entry whose test throws does not match.
 *
 * The libraries' lists have some fifty gates, so what is left of one is worked out once for each kind of error. A user's
 * own list does without, since their prototypes may yet change.
 */
export function createFinder<T extends Entry>(entries: readonly T[], forLibraries = false): Finder<T> {
  if (entries.length === 0) return () => undefined;
  const all = entries.map((entry): Candidate<T> => ({ entry, needs: needsOf(entry.target) }));
  const lookUp = createLookup(
    entries.map(({ target }) => target),
    all.map(({ needs }) => needs),
  );
  const candidateAt = (at: number): Candidate<T> => all[at] as Candidate<T>;
  const byKind = new WeakMap<Kind, Candidate<T>[]>();

  function candidatesFor(value: object): readonly Candidate<T>[] {
    const kind = forLibraries && kindOf(value);
    if (!kind) return lookUp(value).map(candidateAt);
    let left = byKind.get(kind);
    if (!left) {
      left = leftForKindOf(value, all);
      byKind.set(kind, left);
    }
    return left;
  }

  return (value, onThrow) => {
    let candidates: readonly Candidate<T>[] = all;
    try {
      if (isObject(value)) candidates = candidatesFor(value);
    } catch {
      // What cannot be read is left to ts-pattern.
    }
    for (let at = 0; at < candidates.length; at++) {
      const { entry, needs } = candidates[at] as Candidate<T>;
      try {
        if (mayMatch(value, needs) && entry.matches(value)) return entry;
      } catch (error) {
        onThrow?.(entry, error);
      }
    }
    return undefined;
  };
}
