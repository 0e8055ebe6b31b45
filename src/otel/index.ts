import { SpanStatusCode, trace } from '@opentelemetry/api';
import type { ErrorEvent } from '../log/hooks.js';

/**
 * An `onError` hook that marks the active OpenTelemetry span. Every failure sets `errmatch.code`, `errmatch.instance`
 * and `errmatch.fingerprint`. A 5xx also sets `error.type` and the span's status, and records the exception as the log
 * has it, redacted; by the conventions for servers, a 4xx is no error of the span's.
 *
 * @example createErrorHandler({ onError: recordOnSpan })
 */
export function recordOnSpan({ problem, fingerprint, redacted }: ErrorEvent): void {
  const span = trace.getActiveSpan();
  if (!span?.isRecording()) return;
  span.setAttributes({
    'errmatch.code': problem.code,
    'errmatch.instance': problem.instance,
    'errmatch.fingerprint': fingerprint,
  });
  if (problem.status < 500) return;
  const { type = 'Error', message = '', stack = '' } = (redacted?.() ?? {}) as Record<string, string | undefined>;
  // A code says more than a class, unless it says only "500".
  span.setAttribute('error.type', problem.type === 'about:blank' ? type : problem.code);
  span.setStatus({ code: SpanStatusCode.ERROR });
  span.recordException({ name: type, message, stack });
}
