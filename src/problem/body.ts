import { randomUUID } from 'node:crypto';
import { attempt, type Fault } from '../errors/fault.js';
import type { Failure } from '../match/failure.js';
import type { RequestIds } from '../request.js';
import { type ResponseHeaders, responseHeaders } from './headers.js';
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
}

export function toProblem(failure: Failure, { requestId, traceId }: RequestIds): Problem {
  const problem = { type: failure.type, title: failure.title, status: failure.status } as Problem;
  if (failure.detail !== undefined) problem.detail = failure.detail;
  problem.instance = `urn:uuid:${randomUUID()}`;
  problem.code = failure.code;
  if (requestId !== undefined) problem.requestId = requestId;
  if (traceId !== undefined) problem.traceId = traceId;
  return Object.assign(problem, failure.data);
}

const bigIntAsText = (_key: string, value: unknown): unknown => (typeof value === 'bigint' ? String(value) : value);

function toJson(value: unknown): string {
  try {
    return JSON.stringify(value);
  } catch {
    return JSON.stringify(value, bigIntAsText);
  }
}

/** A member that JSON cannot hold is left out, so that it does not cost the client the others. */
function problemJson(problem: Problem, faults: Fault[]): string {
  try {
    return toJson(problem);
  } catch {
    const members = Object.entries(problem).flatMap(([name, value]) => {
      const json = attempt(`data.${name}`, faults, () => toJson(value));
      return json === undefined ? [] : `${JSON.stringify(name)}:${json}`;
    });
    return `{${members.join(',')}}`;
  }
}

function formattedJson(problem: Problem, format: (problem: Problem) => unknown, faults: Fault[]): string | undefined {
  // A copy, so that a `format` that edits its argument cannot change the log line or the fallback.
  const formatted = attempt('format', faults, () => format({ ...problem }) ?? nothingReturned());
  return formatted === undefined ? undefined : attempt('format', faults, () => toJson(formatted));
}

function nothingReturned(): never {
  throw new TypeError('It returned nothing, but it must return the body.');
}

export function toResponse(
  problem: Problem,
  failure: Failure,
  format: ((problem: Problem) => unknown) | undefined,
  faults: Fault[],
): ErrorResponse {
  const formatted = format && formattedJson(problem, format, faults);
  return {
    status: failure.status,
    headers: responseHeaders(
      formatted === undefined ? 'application/problem+json' : 'application/json',
      failure.headers,
    ),
    body: formatted ?? problemJson(problem, faults),
  };
}
