import type { Fault } from '../errors/fault.js';
import type { Level } from '../errors/meaning.js';
import type { Problem } from '../errors/problem.js';
import type { RequestInfo } from '../errors/request.js';
import { isThenable } from '../support/read.js';

/** What an `onError` hook is told. */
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
  /** @internal The log's `err`, with its stacks. */
  readonly redacted?: () => Record<string, unknown>;
}

export type Hook = (event: ErrorEvent) => unknown;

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
