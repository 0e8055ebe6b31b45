import { isThenable } from '../support/read.js';

/**
 * Work that may have to wait. It reads like an async function, with `yield promise` in place of `await promise`. Unlike
 * an async function, it costs no promise and no microtask for a request in which nothing is asynchronous.
 */
export type Steps<Value> = Generator<PromiseLike<unknown>, Value, unknown>;

/** Returns the value itself if the steps never waited, and a promise of it if they did. */
export function runSteps<Value>(
  steps: Steps<Value>,
  step: IteratorResult<PromiseLike<unknown>, Value> = steps.next(),
): Value | Promise<Value> {
  if (step.done) return step.value;
  return Promise.resolve(step.value).then(
    (value) => runSteps(steps, steps.next(value)),
    (error) => runSteps(steps, steps.throw(error)),
  );
}

/** `yield* settled(value)` waits only if the value is a promise. */
export function* settled<Value>(value: Value | PromiseLike<Value>): Steps<Value> {
  return (isThenable(value) ? yield value : value) as Value;
}
