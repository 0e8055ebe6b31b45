import type { Decision } from '../errors/failure.js';
import type { Fault } from '../errors/fault.js';
import type { RequestIds, RequestInfo } from '../errors/request.js';
import type { ErrorChain } from './chain.js';

/** All that is known about one failure. It travels from classification to the body, the hooks and the log line. */
export interface FailureRecord extends RequestIds {
  readonly chain: ErrorChain;
  readonly failure: Decision;
  /** The id that the response and the log line share. */
  readonly instance: string;
  readonly request: RequestInfo | undefined;
  /** It came from `handle`, from `report` (and has no response), or from `capture` (and is only a part of one). */
  readonly kind: 'response' | 'report' | 'partial';
  /** The fields that were given to `report` or `capture`. */
  readonly givenContext: unknown;
  /** What the `context` option returned. */
  requestContext?: unknown;
  /** The members that the `extend` option has added to the body. */
  extension?: object | undefined;
  /** The body's `debug` member. */
  readonly debug: object | undefined;
  /** Each step adds the errors that the user's callbacks threw. */
  readonly faults: Fault[];
}
