import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { context, SpanKind, SpanStatusCode, trace } from '@opentelemetry/api';
import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks';
import { BasicTracerProvider, InMemorySpanExporter, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-base';
import { defineError, httpError } from 'errmatch';
import { recordOnSpan } from 'errmatch/otel';
import { describe, expect, test } from 'vitest';
import { HOSTS, serve } from '../support/hosts.js';
import { handler, outcome, SECRET } from '../support/recording.js';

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

const FAILED = { code: SpanStatusCode.ERROR, hasType: true };
const UNSET = { code: SpanStatusCode.UNSET, hasType: false };
const markOn = ({ status, attributes }) => ({ code: status.code, hasType: 'error.type' in attributes });
const request = { method: 'GET', url: '/' };

test.each([
  ["a job's 4xx", SpanKind.CONSUMER, (errors) => errors.report(httpError(404)), FAILED],
  ["a job's item", SpanKind.INTERNAL, (errors) => errors.capture(httpError(404)), FAILED],
  ['a report during a request', SpanKind.SERVER, (errors) => errors.report(new Error()), UNSET],
  ["a request's item", SpanKind.SERVER, (errors) => errors.capture(new Error(), { request }), UNSET],
  [
    'a client that left',
    SpanKind.SERVER,
    (errors) => errors.handle(AbortSignal.abort().reason, { ...request, sentStatus: 200, signal: AbortSignal.abort() }),
    UNSET,
  ],
])('%s', (_, kind, fail, expected) => {
  trace.getTracer('test').startActiveSpan('work', { kind }, (span) => {
    fail(handler({ onError: recordOnSpan }).errors);
    expect([markOn(span), span.attributes['errmatch.code']]).toEqual([expected, expect.any(String)]);
  });
});

describe.each(HOSTS)('on %s, the server span', (host) => {
  async function markAfter(route, options) {
    const span = trace.getTracer('test').startSpan('GET /', { kind: SpanKind.SERVER });
    const onError = (event) => context.with(trace.setSpan(context.active(), span), () => recordOnSpan(event));
    const { send, lines } = await serve(host, { options: { onError, ...options }, routes: { 'GET /': route } });
    await send('GET /');
    await expect.poll(() => lines.length).toBe(1);
    return markOn(span);
  }

  test.each([false, true])('is an error if a 4xx stops a stream, with streamErrors: %s', async (streamErrors) => {
    async function* events() {
      yield Buffer.from('data: 1\n\n');
      await sleep(20);
      throw httpError(403);
    }
    function route({ header, send }) {
      header('content-type', 'text/event-stream');
      return send(Readable.from(events()));
    }
    expect(await markAfter(route, { streamErrors })).toEqual(FAILED);
  });

  test.skipIf(host === 'hono' || host === 'fetch')('stays unset for a bug after a complete 200', async () => {
    expect(await markAfter(({ res }) => res.writeHead(200).end('all') && undefined.x)).toEqual(UNSET);
  });
});

test.each([{ onError: recordOnSpan }, {}])("the trace id is the active span's, and not the header's: %#", (options) => {
  const headers = { traceparent: `00-${'a'.repeat(32)}-00f067aa0ba902b7-01` };
  trace.getTracer('test').startActiveSpan('GET /', (span) => {
    const { problem, log } = outcome(new Error(), options, { ...request, headers });
    expect([problem.traceId, log.trace_id]).toEqual(Array(2).fill(span.spanContext().traceId));
  });
});
