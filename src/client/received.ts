import type { DefinedErrorClass } from '../errors/define.js';
import type { ValidationData } from '../errors/issues.js';
import type { ReceivedProblem } from '../errors/received-problem.js';
import { retryAfterSeconds } from '../http/retry-after.js';

/** What is known about a call. A problem from `parseProblem` has neither part. */
export interface CallParts {
  readonly request?: { readonly method: string; readonly url: string } | undefined;
  readonly response?: Response | undefined;
}

interface Parts extends CallParts {
  readonly problem?: ReceivedProblem;
  readonly cause?: unknown;
}

/**
 * A call that failed. It is not an instance of the listed class, because it is another server's failure: a server that
 * passes it on answers 502. To make it your own failure, list its class in `relay`.
 */
export class ReceivedError<Code extends string = string, Data = unknown, Status = number> extends Error {
  override readonly name: 'ReceivedError' = 'ReceivedError';
  /** What a server's handler and its types know it by. */
  readonly '~errmatch': 'received' = 'received';
  /** The response's status, if there was a response. */
  readonly status: Status;
  /** `Retry-After`, in seconds from now. */
  readonly retryAfter: number | undefined;
  readonly problem: ReceivedProblem | undefined;
  /** For its headers. The body has been read. */
  readonly response: Response | undefined;
  /** The call that `fetchResult` made. The URL has no query string. */
  readonly request?: CallParts['request'];

  constructor(
    readonly code: Code,
    readonly data: Data,
    message: string,
    parts: Parts,
  ) {
    super(message, parts);
    this.status = (parts.response ?? parts.problem)?.status as Status;
    this.retryAfter = retryAfterSeconds(parts.response?.headers.get('retry-after'));
    this.problem = parts.problem;
    this.response = parts.response;
    this.request = parts.request;
  }
}

type Listed<Class> = Class extends DefinedErrorClass<infer Code, infer Data> ? ReceivedError<Code, Data> : never;

type Instance<Class> = Class extends new (...args: never) => infer Relayed ? Relayed : never;

/** All the ways in which a call can fail, to be matched on `code`. The arguments are the lists `errors` and `relay`. */
export type CallError<
  Classes extends readonly DefinedErrorClass[] = [],
  Relayed extends readonly DefinedErrorClass[] = [],
> =
  | Instance<Relayed[number]>
  | Listed<Classes[number]>
  | ReceivedError<'validation_failed', ValidationData>
  | ReceivedError<'unknown_problem', ReceivedProblem>
  | ReceivedError<'invalid_response', { readonly text: string }>
  | ReceivedError<'network_error', undefined, number | undefined>
  | ReceivedError<'aborted', undefined, number | undefined>;
