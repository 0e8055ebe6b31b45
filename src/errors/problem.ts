import type { ResponseHeaders } from '../http/headers.js';
import type { ValidationIssue } from './issues.js';

/** An RFC 9457 problem. An error's `data` adds members beside these. */
export interface Problem {
  /** `typeBase` + code, or `about:blank` if the failure means no more than its status. */
  type: string;
  title: string;
  status: number;
  detail?: string;
  /** New for each failure, and in its log line too. */
  instance: string;
  code: string;
  requestId?: string;
  traceId?: string;
  /** On `validation_failed`. */
  errors?: readonly ValidationIssue[];
  [member: string]: unknown;
}

/** A response that is ready to write. */
export interface ErrorResponse {
  readonly status: number;
  /** Names are in lower case. */
  readonly headers: ResponseHeaders;
  readonly body: string;
  /** @internal What ends a stream that has begun, if the `streamErrors` option gives anything for it. */
  readonly lastChunk?: string | undefined;
}
