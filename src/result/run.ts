import type { Result } from 'neverthrow';
import { A_FUNCTION, type Check, checkOptions, checkValue } from '../support/checks.js';
import { isObject, isThenable, read } from '../support/read.js';

export interface ResultOptions {
  /** The status of a success. Default: 200, or 204 for `ok(undefined)`. */
  readonly status?: number;
}

export const A_SUCCESS_STATUS: Check = [
  (value) => typeof value === 'number' && Number.isInteger(value) && value >= 200 && value < 400,
  'an integer from 200 to 399',
];

export function checkResultHandler(fn: unknown, options: ResultOptions): void {
  checkValue('fromResult', 'the first argument', fn, A_FUNCTION);
  checkOptions('fromResult', options, { status: A_SUCCESS_STATUS });
}

/** By its methods, because the app's neverthrow may be another copy than ours. */
export const isResult = (value: unknown): value is Result<unknown, unknown> =>
  typeof read(value, 'isOk') === 'function' && typeof read(value, 'isErr') === 'function';

/** Returns the value of an `Ok`, or a plain value as it is. It throws the error of an `Err`, and a returned `Error`. */
export function unwrap(returned: unknown): unknown {
  if (returned instanceof Error) throw returned;
  if (!isResult(returned)) return returned;
  if (returned.isErr()) throw returned.error;
  return returned.value;
}

/** Marks what `reply` returns. It is a symbol, so that a client's JSON that a handler echoes can never pass for one. */
export const REPLY = Symbol.for('errmatch.reply');

/** Sent as JSON, each of these would be a 200 that shows its private fields, or nothing. */
export function checkSuccess(value: unknown): unknown {
  if (!isObject(value)) return value;
  if (value instanceof Error || isResult(value)) {
    throw new TypeError(
      'The success value is an Error or a Result. Return err(error), and chain Results with andThen.',
      {
        cause: value,
      },
    );
  }
  if (isThenable(value))
    throw new TypeError('The success value is a promise. Await it, or use asyncMap or asyncAndThen.');
  if (REPLY in value) throw new TypeError('reply() can only be returned from a handler in a route table.');
  return value;
}

interface Outcomes {
  /** Whether the handler has written its own reply. */
  replied(): boolean;
  send(value: unknown): void;
  /** An `Err`, a throw or a rejection, from the handler or from `send`. */
  fail(error: unknown): void;
}

/** Runs a Result handler to one of its outcomes. It returns a promise only if the handler did. */
export function runResult(handler: () => unknown, outcomes: Outcomes): Promise<void> | undefined {
  let returned: unknown;
  try {
    returned = handler();
  } catch (error) {
    outcomes.fail(error);
    return undefined;
  }
  if (isThenable(returned)) return Promise.resolve(returned).then((result) => finish(result, outcomes), outcomes.fail);
  finish(returned, outcomes);
  return undefined;
}

function finish(result: unknown, { replied, send, fail }: Outcomes): void {
  if (isResult(result) && result.isErr()) {
    fail(result.error);
    return;
  }
  try {
    if (replied()) return;
    if (!isResult(result)) throw new TypeError('A Result handler must return a Result, such as ok(value).');
    send(checkSuccess(read(result, 'value')));
  } catch (error) {
    fail(error);
  }
}

/** The status of a success: the option, or else one that the handler set on the reply, or else the default. */
export function successStatus(value: unknown, option: number | undefined, current: number): number {
  return option ?? (current === 200 && value === undefined ? 204 : current);
}

/** Frameworks send an object as JSON, but take a string, a buffer, a stream or null for something else. */
export function isSentAsJson(value: unknown): value is object {
  if (!isObject(value) || ArrayBuffer.isView(value)) return false;
  return !['pipe', 'getReader', 'arrayBuffer'].some((method) => typeof read(value, method) === 'function');
}
