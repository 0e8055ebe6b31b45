const MAX_KEYS = 1000;
const MAX_LENGTH = 1024;

/** A piece of a string keeps the whole in memory, and a property's name does not. */
const detached = (text: string): string => Object.keys({ __proto__: null, [text]: true })[0] as string;

/**
 * Keeps the results of a function of one recurring key. A client can make up keys, so a long one is not kept, and all
 * are forgotten when there are too many.
 */
export function remember<Key, Result extends NonNullable<unknown>>(
  work: (key: Key) => Result,
  mayKeep?: (key: Key, result: Result) => boolean,
): (key: Key) => Result {
  const results = new Map<Key, Result>();
  return (key) => {
    if (typeof key === 'string' && key.length > MAX_LENGTH) return work(key);
    const known = results.get(key);
    if (known !== undefined) return known;
    const kept = typeof key === 'string' ? (detached(key) as Key) : key;
    const result = work(kept);
    if (mayKeep?.(kept, result) === false) return result;
    if (results.size >= MAX_KEYS) results.clear();
    results.set(kept, result);
    return result;
  };
}
