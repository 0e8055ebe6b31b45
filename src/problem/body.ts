import type { FailureRecord } from '../classify/record.js';
import type { Fault } from '../errors/fault.js';
import { attempt, synchronous } from '../errors/fault.js';
import type { ErrorResponse, Problem } from '../errors/problem.js';
import { addVary, type ResponseHeaders, responseHeaders } from '../http/headers.js';
import type { Scrubber } from '../scrub/scrubber.js';
import type { Extend } from './extend.js';
import { extensionFor } from './extend.js';
import type { StreamErrors } from './last-chunk.js';
import { lastChunkFor } from './last-chunk.js';
import type { Translation } from './localize.js';
import { applyTranslation } from './localize.js';
import { PAGE_POLICY, prefersHtml, toPage } from './page.js';
import type { ProblemSource } from './source.js';
import { sourceOf } from './source.js';

interface Redirect {
  /** A URL or a path. The response is a 303. */
  readonly redirect: string;
}

export interface BodySettings {
  readonly format: ((problem: Problem, source: ProblemSource) => unknown) | undefined;
  readonly streamErrors: StreamErrors;
  readonly extend: Extend | undefined;
  readonly localize: ((problem: Problem, source: ProblemSource) => Translation | undefined) | undefined;
  readonly html: boolean | ((problem: Problem, source: ProblemSource) => string | Redirect | undefined);
}

/** A new object each time, so that a `format` or a hook that edits it changes nothing else. */
export function toProblem({ failure, instance, requestId, traceId, debug, extension }: FailureRecord): Problem {
  const problem = { type: failure.type, title: failure.title, status: failure.status } as Problem;
  if (failure.detail !== undefined) problem.detail = failure.detail;
  problem.instance = instance;
  problem.code = failure.code;
  if (requestId !== undefined) problem.requestId = requestId;
  if (traceId !== undefined) problem.traceId = traceId;
  Object.assign(problem, failure.data, extension);
  if (debug !== undefined) problem.debug = debug;
  return problem;
}

const bigIntAsText = (_key: string, value: unknown): unknown => (typeof value === 'bigint' ? String(value) : value);

function toJson(value: unknown): string {
  try {
    return JSON.stringify(value);
  } catch {
    return JSON.stringify(value, bigIntAsText);
  }
}

/** A member that JSON cannot hold is removed from the problem, so that the client still gets the others. */
function problemJson(problem: Problem, faults: Fault[]): string {
  try {
    return toJson(problem);
  } catch {
    for (const [name, value] of Object.entries(problem)) {
      if (attempt(`data.${name}`, faults, () => toJson(value)) === undefined) delete problem[name];
    }
    return toJson(problem);
  }
}

/** A copy that has only what JSON can hold. A BigInt has become a string, for example. */
const asSent = (problem: Problem, faults: Fault[]): Problem => JSON.parse(problemJson(problem, faults));

function formattedJson(problem: Problem, record: FailureRecord, format: NonNullable<BodySettings['format']>): string {
  const body = synchronous(format({ ...problem }, sourceOf(record)));
  if (body == null) throw new TypeError('It returned nothing, but it must return the body.');
  return toJson(body);
}

/** The response for a browser, if the request is a browser's and the app has one for it. */
function pageResponse(
  problem: Problem,
  record: FailureRecord,
  given: ResponseHeaders,
  html: Exclude<BodySettings['html'], false>,
): ErrorResponse | undefined {
  const source = sourceOf(record);
  if (source.request?.sentStatus !== undefined || !prefersHtml(source.request?.headers.accept)) return undefined;
  const { status } = problem;
  const headers = { ...given, 'content-type': 'text/html; charset=utf-8' };
  if (html === true)
    return { status, headers: { ...headers, 'content-security-policy': PAGE_POLICY }, body: toPage(problem, headers) };
  const own = synchronous(html({ ...problem }, source));
  if (own === undefined) return undefined;
  if (typeof own === 'string') return { status, headers, body: own };
  if (typeof own?.redirect !== 'string') throw new TypeError('It must return a page, { redirect: url } or nothing.');
  const location = own.redirect.replace(/[^!-~]+/g, encodeURI);
  return { status: 303, headers: { ...headers, location }, body: '' };
}

/** The problem as the client gets it, with the app's own members and in the client's language, and its headers. */
function forClient(
  record: FailureRecord,
  scrubber: Scrubber,
  { extend, localize }: BodySettings,
): [Problem, ResponseHeaders] {
  const { failure, faults } = record;
  if (extend)
    record.extension = attempt('extend', faults, () => extensionFor(toProblem(record), record, scrubber, extend));
  const problem = toProblem(record);
  const headers = responseHeaders('application/problem+json', failure.headers);
  if (localize) {
    attempt('localize', faults, () =>
      applyTranslation(synchronous(localize({ ...problem }, sourceOf(record))), problem, headers),
    );
  }
  return [problem, headers];
}

export function toResponse(
  record: FailureRecord,
  scrubber: Scrubber,
  settings: BodySettings,
): ErrorResponse & { problem: Problem } {
  const { failure, faults } = record;
  const { format, html, streamErrors } = settings;
  const [problem, headers] = forClient(record, scrubber, settings);
  if (html) {
    addVary(headers, 'Accept');
    const page = attempt('html', faults, () => pageResponse(problem, record, headers, html));
    if (page) return { ...page, problem };
  }
  const formatted = format && attempt('format', faults, () => formattedJson(problem, record, format));
  if (formatted !== undefined) headers['content-type'] = 'application/json';
  const response = { status: failure.status, headers, body: formatted ?? problemJson(problem, faults), problem };
  const type = record.request?.streamType;
  if (!streamErrors || type === undefined) return response;
  const lastChunk = attempt('streamErrors', faults, () =>
    lastChunkFor(asSent(problem, faults), response.body, type, streamErrors),
  );
  return { ...response, lastChunk };
}

/** The problem for a failure that is only a part of a response. The app can pass it to `JSON.stringify`. */
export function toPartialProblem(record: FailureRecord, scrubber: Scrubber, settings: BodySettings): Problem {
  const [problem] = forClient(record, scrubber, settings);
  return asSent(problem, record.faults);
}
