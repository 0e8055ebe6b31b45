import type { Level } from '../errors/meaning.js';

// The fields of a log line, as types. docs/logs.md describes each.

/** An error as the log has it: redacted, and with its own fields beside these. */
export interface LoggedError {
  /** Its class, or the tag of a plain object. */
  readonly type: string;
  readonly message?: string;
  readonly code?: string | number;
  readonly stack?: string;
  readonly cause?: unknown;
  readonly [field: string]: unknown;
}

/** The call to another service that a failure is about. */
export interface LoggedCall {
  readonly method?: string;
  /** It has no query string. */
  readonly url?: string;
  /** With the port, if that is known. Use it to count failures by dependency. */
  readonly host?: string;
  /** The status of the reply, if one came. */
  readonly status?: number;
  readonly requestId?: string;
  /** The reply's `Retry-After`, in seconds. */
  readonly retryAfter?: number;
  /** If the reply is a problem: its `instance`, which is in the other service's log line. */
  readonly instance?: string;
  /** If the reply is a problem: its `code`. */
  readonly code?: string;
  /** What the other service said. */
  readonly reason?: string;
  /** The type and the keys of the reply's body. */
  readonly body?: string;
}

/** One of your callbacks that failed while the failure was being handled. */
export interface LoggedFault {
  /** What was running, such as `format` or `rule "quota"`. */
  readonly during: string;
  readonly err: LoggedError;
}

/** A log line, as `recordLines` gives it. */
export interface LogLine {
  readonly level: Level;
  readonly msg: string;
  readonly problem: {
    /** The same as in the response. */
    readonly instance: string;
    readonly status: number;
    readonly code: string;
    /** The line is from `errors.capture`. */
    readonly partial?: true;
    /** The rule that gave the status. */
    readonly rule: string;
    readonly sign?: string;
    readonly package?: string;
    readonly fingerprint: string;
    /** The root cause, in short. */
    readonly cause?: string;
    readonly parsedAt?: string;
    readonly runbook?: string;
  };
  /** It is absent for `errors.report` and for crashes. */
  readonly http?: {
    readonly method: string;
    readonly route?: string;
    readonly path: string;
    readonly sentStatus?: number;
  };
  readonly requestId?: string;
  readonly trace_id?: string;
  readonly context?: Readonly<Record<string, unknown>>;
  readonly upstream?: LoggedCall;
  readonly err: LoggedError;
  readonly faults?: readonly LoggedFault[];
}
