import { types } from 'node:util';

/** The keys whose values are part of a kind. They come from a small set, unlike a message. */
export const TELLING_KEYS: readonly PropertyKey[] = ['name', 'code'];

/** Errors of one kind have the same prototype, own keys, name and code. */
export interface Kind {
  readonly keys: readonly string[];
  readonly name: unknown;
  readonly code: unknown;
}

const MAX_A_PROTOTYPE = 32;

const known = new WeakMap<object, Kind[]>();

export function sameKeys(one: readonly PropertyKey[], other: readonly PropertyKey[]): boolean {
  if (one.length !== other.length) return false;
  for (let at = 0; at < one.length; at++) if (one[at] !== other[at]) return false;
  return true;
}

const isBrief = (value: unknown): boolean =>
  typeof value === 'string' ? value.length <= 100 : value === undefined || typeof value === 'number';

/** The same object for each error of a kind that was seen lately. Only a real Error has one: a proxy may lie. */
export function kindOf(value: object): Kind | undefined {
  const proto: object | null | false = types.isNativeError(value) && Object.getPrototypeOf(value);
  if (!proto) return undefined;
  const { name, code } = value as Partial<Kind>;
  const keys = Object.getOwnPropertyNames(value);
  const kinds = known.get(proto) ?? [];
  for (let at = 0; at < kinds.length; at++) {
    const kind = kinds[at] as Kind;
    if (kind.name === name && Object.is(kind.code, code) && sameKeys(kind.keys, keys)) return kind;
  }
  if (!isBrief(name) || !isBrief(code) || keys.length > 100) return undefined;
  const kind = { keys, name, code };
  known.set(proto, [kind, ...kinds.slice(0, MAX_A_PROTOTYPE - 1)]);
  return kind;
}
