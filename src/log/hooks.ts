import type { Level } from '../errors/meaning.js';
import type { Problem } from '../errors/problem.js';
import type { RequestInfo } from '../errors/request.js';
import type { Fields } from '../libraries/library.js';
import { isRecord } from '../support/read.js';
import type { LoggedCall, LoggedFault } from './fields.js';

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
  /** The status that the client had already been sent, so it did not get `problem.status`. */
  readonly sentStatus?: number | undefined;
  /** The log's `upstream`: the call to another service that failed, redacted. */
  readonly upstream?: LoggedCall | undefined;
  /** The log's `faults` so far: your callbacks that have failed, including earlier hooks. The logger runs afterwards. */
  readonly faults?: readonly LoggedFault[] | undefined;
  /** It came from `errors.capture`, so the response did not have its status. */
  readonly partial?: true | undefined;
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
