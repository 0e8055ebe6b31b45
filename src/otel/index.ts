import { context, createContextKey, type Span, SpanKind, SpanStatusCode, trace } from '@opentelemetry/api';
import { ClientGone } from '../errors/built-in.js';
import type { RequestInfo } from '../errors/request.js';
import { SHARES_TRACE_ID } from '../handler.js';
import type { ErrorEvent } from '../log/hooks.js';
import { read } from '../support/read.js';

/** Where the HTTP instrumentation keeps the server's span. */
const RPC_METADATA = createContextKey('OpenTelemetry SDK Context Key RPC_METADATA');

/** The active span is often a middleware's or a hook's, and has already ended. */
function spanOf(request: RequestInfo | undefined): Span | undefined {
  const fromFastify = read(request?.native, 'opentelemetry');
  const candidates = [
    request && read(context.active().getValue(RPC_METADATA), 'span'),
    typeof fromFastify === 'function' ? read(fromFastify.call(request?.native), 'span') : undefined,
    trace.getActiveSpan(),
  ] as (Span | undefined)[];
  return candidates.find((span) => span?.isRecording());
}

/** The API's spans have no `kind`, but those of the SDK do. */
const isServerSpan = (span: Span): boolean =>
  read(span, 'kind') === SpanKind.SERVER || span === read(context.active().getValue(RPC_METADATA), 'span');

/** Whether the work that the span stands for has failed. By the HTTP conventions, a server span goes by what the client got. */
function hasFailed(span: Span, { problem, request, partial, level }: ErrorEvent): boolean {
  // `report` or `capture`. That is a job's failure, but a request carries on and may succeed, unless the process has crashed.
  if (!request || partial) return !request && (level === 'fatal' || !isServerSpan(span));
  if (request.sentStatus === undefined) return problem.status >= 500;
  if (request.replyStands) return request.sentStatus >= 500;
  // The response was cut, or its stream ended with the problem. If the client left, the server did not fail.
  return problem.code !== ClientGone.code;
}

/**
 * An `onError` hook that marks the request's OpenTelemetry span, or for `errors.report` the active span. Every failure
 * sets `errmatch.code`, `errmatch.instance` and `errmatch.fingerprint`. The span becomes an error, with `error.type`, for
 * a 5xx that was sent, a response that was cut, and a job's report. With this hook, every problem also has the `traceId`.
 *
 * @example createErrorHandler({ onError: recordOnSpan })
 */
export function recordOnSpan(event: ErrorEvent): void {
  const { problem, fingerprint, request } = event;
  const span = spanOf(request);
  if (!span) return;
  span.setAttributes({
    'errmatch.code': problem.code,
    'errmatch.instance': problem.instance,
    'errmatch.fingerprint': fingerprint,
  });
  const isError = hasFailed(span, event);
  if (!isError && problem.status < 500) return;
  const { name = 'Error', message = '', stack = '' } = event.redactedError ?? {};
  span.recordException({ name, message, stack });
  if (!isError) return;
  // A code says more than a class, unless it says only "500".
  span.setAttribute('error.type', problem.type === 'about:blank' ? name : problem.code);
  span.setStatus({ code: SpanStatusCode.ERROR });
}

Object.defineProperty(recordOnSpan, SHARES_TRACE_ID, { value: true });
