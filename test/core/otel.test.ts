import { context, SpanStatusCode, trace } from '@opentelemetry/api';
import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks';
import { BasicTracerProvider, InMemorySpanExporter, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-base';
import { defineError, httpError } from 'errmatch';
import { recordOnSpan } from 'errmatch/otel';
import { expect, test } from 'vitest';
import { outcome, SECRET } from '../support/recording.js';

const exporter = new InMemorySpanExporter();
context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
trace.setGlobalTracerProvider(new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }));

function spanFor(error) {
  const { problem } = trace.getTracer('test').startActiveSpan('GET /x', (span) => {
    const result = outcome(error, { onError: recordOnSpan });
    span.end();
    return result;
  });
  return { problem, span: exporter.getFinishedSpans().at(-1) };
}

test('a 5xx marks the span and records the redacted exception', () => {
  const { span, problem } = spanFor(new TypeError(`password=${SECRET}`));
  expect(span.status.code).toBe(SpanStatusCode.ERROR);
  expect(span.attributes).toMatchObject({ 'error.type': 'TypeError', 'errmatch.instance': problem.instance });
  expect(span.events[0].attributes).toEqual({
    'exception.type': 'TypeError',
    'exception.message': 'password=[redacted]',
    'exception.stacktrace': expect.stringMatching(/^TypeError: password=\[redacted\]\n.*otel\.test/),
  });
  expect(spanFor(new (defineError('db_down', { status: 503 }))()).span.attributes['error.type']).toBe('db_down');
});

test('a 4xx is no error of the span', () => {
  const { span } = spanFor(httpError(404));
  expect([span.status.code, span.events, span.attributes['error.type'], span.attributes['errmatch.code']]).toEqual([
    SpanStatusCode.UNSET,
    [],
    undefined,
    'not_found',
  ]);
});

test('with no span, nothing happens', () => {
  expect(outcome(new Error(), { onError: recordOnSpan }).log.faults).toBeUndefined();
});
