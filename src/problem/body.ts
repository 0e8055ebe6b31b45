import { randomUUID } from 'node:crypto';
import { attempt, type Fault } from '../errors/fault.js';
import type { Failure } from '../match/failure.js';
import type { RequestIds } from '../request.js';
import { type ResponseHeaders, responseHeaders } from './headers.js';
import type { ValidationIssue } from './issues.js';
import { problemJson, toJson } from './json.js';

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
}

/** What sets one occurrence of a failure apart from the next. */
export interface Particulars extends RequestIds {
  readonly instance: string;
  readonly debug: object | undefined;
}

export const particularsOf = (ids?: RequestIds, debug?: object): Particulars => ({
  instance: `urn:uuid:${randomUUID()}`,
  requestId: ids?.requestId,
  traceId: ids?.traceId,
  debug,
});

/** A new object each time, so that a `format` or a hook that edits it changes nothing else. */
export function toProblem(failure: Failure, { instance, requestId, traceId, debug }: Particulars): Problem {
  const problem = { type: failure.type, title: failure.title, status: failure.status } as Problem;
  if (failure.detail !== undefined) problem.detail = failure.detail;
  problem.instance = instance;
  problem.code = failure.code;
  if (requestId !== undefined) problem.requestId = requestId;
  if (traceId !== undefined) problem.traceId = traceId;
  Object.assign(problem, failure.data);
  if (debug !== undefined) problem.debug = debug;
  return problem;
}

function formattedJson(problem: Problem, format: (problem: Problem) => unknown, faults: Fault[]): string | undefined {
  const formatted = attempt('format', faults, () => format(problem) ?? nothingReturned());
  return formatted === undefined ? undefined : attempt('format', faults, () => toJson(formatted));
}

function nothingReturned(): never {
  throw new TypeError('It returned nothing, but it must return the body.');
}

export function toResponse(
  failure: Failure,
  particulars: Particulars,
  format: ((problem: Problem) => unknown) | undefined,
  faults: Fault[],
): ErrorResponse {
  const formatted = format && formattedJson(toProblem(failure, particulars), format, faults);
  return {
    status: failure.status,
    headers: responseHeaders(
      formatted === undefined ? 'application/problem+json' : 'application/json',
      failure.headers,
    ),
    body: formatted ?? problemJson(failure, particulars, faults),
  };
}
