import { isError, read, readText } from '../support/read.js';

/** Where Sequelize, TypeORM, Objection, express-jwt and others keep the error that they wrap. */
export const WRAPPED_KEYS: readonly string[] = ['original', 'driverError', 'nativeError', 'originalError', 'inner'];

const MAX_CAUSES = 32;

export function causeOf(error: unknown): unknown {
  const cause = read(error, 'cause');
  // VError's `cause` is a method.
  if (cause !== undefined) return typeof cause === 'function' ? read(error, 'jse_cause') : cause;
  for (const key of WRAPPED_KEYS) {
    const wrapped = read(error, key);
    if (wrapped && readText(wrapped, 'message') !== undefined) return wrapped;
  }
  return undefined;
}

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

/** The thrown value if it is an Error. Otherwise, an Error whose `cause` is that value. */
export function asError(thrown: unknown): Error {
  if (isError(thrown)) return thrown;
  const message = typeof thrown === 'string' ? thrown : readText(thrown, 'message');
  return new Error(message ?? 'The thrown value is not an Error.', { cause: thrown });
}
