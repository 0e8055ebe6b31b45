import { P } from 'ts-pattern';
import { isLiteral, isShape } from './rule.js';

/** Something that a value must have if a pattern is to match it: a literal at a path, or just the path's one key. */
export interface Need {
  readonly path: readonly PropertyKey[];
  readonly literal: unknown;
}

export const PRESENT = Symbol('present');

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
export function needsOf(targets: readonly unknown[]): (Need | undefined)[] {
  const literals = targets.map((target) => literalsOf(target));
  const uses = new Map<string, number>();
  for (const need of literals.flat()) uses.set(labelOf(need), (uses.get(labelOf(need)) ?? 0) + 1);
  const usesOf = (need: Need): number => uses.get(labelOf(need)) ?? 0;
  return literals.map((needs, at) => needs.sort((a, b) => usesOf(a) - usesOf(b))[0] ?? requiredKeyOf(targets[at]));
}
