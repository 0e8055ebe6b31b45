// Anything can be thrown, proxies and throwing getters too. These read such values and never throw.

export const isObject = (value: unknown): value is object => typeof value === 'object' && value !== null;

export function read(holder: unknown, key: PropertyKey): unknown {
  try {
    return (holder as Record<PropertyKey, unknown> | null | undefined)?.[key];
  } catch {
    return undefined;
  }
}

export function dig(holder: unknown, path: readonly PropertyKey[]): unknown {
  let value = holder;
  for (const key of path) value = read(value, key);
  return value;
}

export function readText(holder: unknown, key: PropertyKey): string | undefined {
  const value = read(holder, key);
  return typeof value === 'string' ? value : undefined;
}

export function pick(holder: unknown, keys: readonly string[]): Record<string, unknown> {
  const picked: Record<string, unknown> = {};
  for (const key of keys) picked[key] = read(holder, key);
  return picked;
}

export const isThenable = (value: unknown): value is PromiseLike<unknown> => typeof read(value, 'then') === 'function';

/** Where Sequelize, TypeORM, Objection, express-jwt and others keep what they wrap. */
export const WRAPPED_KEYS: readonly string[] = ['original', 'driverError', 'nativeError', 'originalError', 'inner'];

/** `cause` and the keys above, by name: reading a missing key through `read` costs many times as much. */
function wrapsNothing(error: unknown): boolean {
  try {
    const { cause, original, driverError, nativeError, originalError, inner } = error as Record<string, unknown>;
    return cause === undefined && !(original || driverError || nativeError || originalError || inner);
  } catch {
    return false;
  }
}

export function causeOf(error: unknown): unknown {
  if (wrapsNothing(error)) return undefined;
  const cause = read(error, 'cause');
  // VError's `cause` is a method.
  if (cause !== undefined) return typeof cause === 'function' ? read(error, 'jse_cause') : cause;
  for (const key of WRAPPED_KEYS) {
    const wrapped = read(error, key);
    if (readText(wrapped, 'message') !== undefined) return wrapped;
  }
  return undefined;
}

const MAX_CAUSES = 32;

/** The causes under an error, nearest first. */
export function causesOf(error: unknown): unknown[] {
  const causes: unknown[] = [];
  let cause = causeOf(error);
  while (cause != null && cause !== error && causes.length < MAX_CAUSES && !causes.includes(cause)) {
    causes.push(cause);
    cause = causeOf(cause);
  }
  return causes;
}
