const MAX_KEYS = 1000;
const MAX_LENGTH = 1024;

/** A slice of a string keeps the whole string in memory. A property name is a copy, so it does not. */
const copyOf = (text: string): string => Object.keys({ __proto__: null, [text]: true })[0] as string;

/**
 * Caches the results of a function of one string. A client can make up keys, so a long key is not cached, and the
 * cache is cleared when it is full.
 */
export function memoize<Result extends NonNullable<unknown>>(
  compute: (key: string) => Result,
): (key: string) => Result {
  const results = new Map<string, Result>();
  return (key) => {
    if (key.length > MAX_LENGTH) return compute(key);
    const cached = results.get(key);
    if (cached !== undefined) return cached;
    const copy = copyOf(key);
    const result = compute(copy);
    if (results.size >= MAX_KEYS) results.clear();
    results.set(copy, result);
    return result;
  };
}
