import { context, createContextKey, type Span, SpanStatusCode, trace } from '@opentelemetry/api';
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

/**
 * An `onError` hook that marks the request's OpenTelemetry span. Every failure sets `errmatch.code`, `errmatch.instance`
 * and `errmatch.fingerprint`. A 5xx also sets `error.type` and the span's status, and records the redacted exception. By
 * the conventions for servers, a 4xx is not an error of the span. With this hook, every problem also has the `traceId`.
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
  if (problem.status < 500) return;
  const { name = 'Error', message = '', stack = '' } = event.redactedError ?? {};
  // A code says more than a class, unless it says only "500".
  span.setAttribute('error.type', problem.type === 'about:blank' ? name : problem.code);
  span.setStatus({ code: SpanStatusCode.ERROR });
  span.recordException({ name, message, stack });
}

Object.defineProperty(recordOnSpan, SHARES_TRACE_ID, { value: true });
