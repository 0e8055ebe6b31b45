import { dig, isObject, read } from '../../src/support/read.js';
import { hasDefaultExceptionFactory } from './internals.js';

const issuesByException = new WeakMap<object, unknown>();
const visited = new WeakSet<object>();

/** With `disableErrorMessages` the message is a string, and with `errorHttpStatusCode` the app chose another status. */
const listsIssues = (exception: unknown): exception is object =>
  isObject(dig(exception, ['response', 'message'])) && [400, 422].includes(Number(read(exception, 'status')));

/**
 * A validation pipe turns its issues into sentences, which have no paths. This keeps the issues beside its exception.
 * The exception is still the one that is thrown, so the app's own filters and interceptors see no change.
 */
export function keepIssues(pipe: object): void {
  if (visited.has(pipe) || !hasDefaultExceptionFactory(pipe)) return;
  visited.add(pipe);
  const create = read(pipe, 'exceptionFactory') as (issues: unknown) => unknown;
  Reflect.set(pipe, 'exceptionFactory', (issues: unknown): unknown => {
    const exception = create.call(pipe, issues);
    // The core knows class-validator's errors as a list, and Standard Schema's under `issues`.
    if (listsIssues(exception)) issuesByException.set(exception, dig(issues, [0, 'message']) ? { issues } : issues);
    return exception;
  });
}

/** The validator's issues if a pipe threw this, and otherwise the value itself. */
export const withIssues = (thrown: unknown): unknown => (isObject(thrown) && issuesByException.get(thrown)) || thrown;
