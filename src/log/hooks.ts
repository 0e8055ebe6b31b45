import type { Fault } from '../errors/fault.js';
import type { Level } from '../errors/meaning.js';
import type { Problem } from '../errors/problem.js';
import type { RequestInfo } from '../errors/request.js';
import type { Fields } from '../libraries/library.js';
import { isRecord, isThenable } from '../support/read.js';

/** The argument of an `onError` hook. */
export interface ErrorEvent {
  /** The value that was thrown, as it was: not redacted. */
  readonly error: unknown;
  /** The body, before `format`. */
  readonly problem: Problem;
  readonly level: Level;
  readonly rule: string;
  readonly fingerprint: string;
  /** Absent for `errors.report` and for crashes. */
  readonly request: RequestInfo | undefined;
  /** It came from `errors.capture`, so the response did not have its status. */
  readonly partial?: boolean;
  /** The log's `context`, redacted: from the `context` option, from the error or its rule, and from `report` or `capture`. */
  readonly context?: Readonly<Record<string, unknown>> | undefined;
  /**
   * The error as the log has it, made into a real `Error` with its stack and causes. Send this to an error tracker.
   * errmatch always sets it; it is optional so that a test can make an event without one.
   */
  readonly redactedError?: Error;
}

export type Hook = (event: ErrorEvent) => unknown;

/** Makes a real Error from the log's `err`. */
export function toError({ type, message = '', stack, cause, ...fields }: Fields): Error {
  const error = new Error(
    String(message),
    cause === undefined ? {} : { cause: isRecord(cause) ? toError(cause) : cause },
  );
  // Without a stack of its own, it would get errmatch's.
  return Object.assign(error, fields, { name: type, stack: stack ?? `${type}: ${message}` });
}

/** Calls each hook. One that throws is added to `faults`, and one that rejects is passed to `onRejection`. */
export function callHooks(
  hooks: readonly Hook[],
  event: ErrorEvent,
  faults: Fault[],
  onRejection: (reason: unknown) => void,
): void {
  for (const hook of hooks) {
    try {
      const result = hook(event);
      if (isThenable(result)) result.then(undefined, onRejection);
    } catch (error) {
      faults.push({ during: 'onError', error });
    }
  }
}
