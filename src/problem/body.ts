import type { FailureRecord } from '../classify/record.js';
import { attempt, synchronous } from '../errors/fault.js';
import { responseHeaders } from '../errors/headers.js';
import type { ErrorResponse, Problem } from '../errors/problem.js';
import { problemJson, toJson } from './json.js';

export interface BodySettings {
  readonly format: ((problem: Problem) => unknown) | undefined;
}

/** A new object each time, so that a `format` or a hook that edits it changes nothing else. */
export function toProblem({ failure, instance, requestId, traceId, debug }: FailureRecord): Problem {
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

function formattedJson(record: FailureRecord, format: NonNullable<BodySettings['format']>): string | undefined {
  return attempt('format', record.faults, () => {
    const body = synchronous(format(toProblem(record)));
    if (body == null) throw new TypeError('It returned nothing, but it must return the body.');
    return toJson(body);
  });
}

export function toResponse(record: FailureRecord, { format }: BodySettings): ErrorResponse {
  const { failure, faults } = record;
  const formatted = format && formattedJson(record, format);
  return {
    status: failure.status,
    headers: responseHeaders(
      formatted === undefined ? 'application/problem+json' : 'application/json',
      failure.headers,
    ),
    body: formatted ?? problemJson(toProblem(record), faults),
  };
}
