// Storms, retries and the context of work that has no response.
import { defineError, httpError, rule } from 'errmatch';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { errorWith, handler, SECRET } from '../support/recording.js';
import { allRecordings } from '../support/specimens/recordings.js';
import { revive } from '../support/specimens/revive.js';

describe('linesPerMinute', () => {
  const request = { method: 'GET', url: '/cart', route: '/cart' };
  const common = () => new TypeError('No price');
  const elsewhere = () => new TypeError('No price');

  test('caps one fault, says how many it left out, and starts again after a minute', () => {
    vi.useFakeTimers();
    onTestFinished(() => vi.useRealTimers());
    const onError = vi.fn();
    const { errors, lines } = handler({ linesPerMinute: 3, onError });
    const fail = () => errors.handle(common(), request);
    for (let n = 0; n < 500; n++) fail();
    expect([lines.length, onError.mock.calls.length]).toEqual([3, 500]);
    vi.advanceTimersByTime(60_000);
    expect(lines[3].problem).toMatchObject({ fingerprint: lines[0].problem.fingerprint, linesOmitted: 497 });
    fail();
    expect(lines).toHaveLength(5);
  });

  test('never hides another fault, even one that differs only in its stack', () => {
    const { errors, lines } = handler({ linesPerMinute: 1 });
    for (let n = 0; n < 3000; n++) errors.handle(n === 2001 ? elsewhere() : common(), request);
    expect(lines.map(({ err }) => /at (\w+)/.exec(err.stack)[1])).toEqual(['common', 'elsewhere']);
  });

  test('counts a 4xx for each route', () => {
    const { errors, lines } = handler({ linesPerMinute: 1 });
    for (const route of ['/a', '/a', '/b']) errors.handle(httpError(403), { ...request, route });
    expect(lines.map(({ http }) => http.route)).toEqual(['/a', '/b']);
  });
});

describe('the storm limits of a derived handler', () => {
  function storm(own) {
    const { errors, lines, logger } = handler({ linesPerMinute: 4, stacksPerMinute: 2 });
    const handlers = [errors, errors.with(own(logger)), errors.with({}).with(own(logger))];
    for (let n = 0; n < 30; n++) handlers[n % 3].report(new Error('No price'));
    return [lines.length, lines.filter(({ err }) => err.stack).length];
  }

  test.each([
    ['are shared', () => ({ rules: [] }), [4, 2]],
    ["are shared if it is given its parent's logger", (logger) => ({ logger }), [4, 2]],
    ['are its own with its own logger', (logger) => ({ logger: logger.child({}) }), [12, 6]],
    ['are its own for lines', () => ({ linesPerMinute: 4 }), [12, 2]],
    ['are its own for stacks', () => ({ stacksPerMinute: 2 }), [4, 4]],
    ['are off if it says so', () => ({ linesPerMinute: Number.POSITIVE_INFINITY }), [24, 2]],
  ])('%s', (_, own, expected) => expect(storm(own)).toEqual(expected));
});

describe('classify', () => {
  class Busy extends defineError('busy', { status: 429, headers: { 'retry-after': 12 } }) {}
  const answered = (status, headers) => errorWith({ response: new Response(null, { status, headers }) });
  const recorded = (wanted) => revive(allRecordings().find(({ name }) => name === wanted).error);

  test.each([
    ["a service's 503", answered(503), true],
    ["a service's 429", answered(429, { 'retry-after': '30' }), true, 30],
    ['a date in the past', answered(503, { 'retry-after': new Date(0).toUTCString() }), true, 0],
    ["a service's 400", answered(400), false],
    ['a Retry-After that is no wait', answered(403, { 'retry-after': '-1' }), false],
    ['a Retry-After that is only text', answered(503, { 'retry-after': 'soon 5' }), true],
    ['a refusal that passes', answered(403, { 'retry-after': '60' }), true, 60],
    ['a 500 that says not to', answered(500, { 'x-should-retry': 'false' }), false],
    ['a 400 that says to', answered(400, { 'stripe-should-retry': 'true' }), true],
    ['a closed port', recorded('nodemailer: closed port'), true],
    ['the same under other words', new Error('No password mail', { cause: recorded('nodemailer: closed port') }), true],
    ['a time-out that the app has marked', Object.assign(recorded('axios: no answer'), { retryable: false }), false],
    ['a refused login', recorded('nodemailer: auth failure'), false],
    ['a definition with Retry-After', new Busy(), true, 12],
    ['a 404', httpError(404), false],
    ['a bug', new TypeError('x is not a function'), false],
  ])('says whether to try again after %s', (_, error, ...[retryable, retryAfter]) => {
    const failure = handler().errors.classify(error);
    expect([failure.retryable, failure.retryAfter]).toEqual([retryable, retryAfter]);
  });

  test("follows the app's rule, and not the service's status", () => {
    const { errors } = handler({ rules: [rule({ response: { status: 503 } }, () => ({ status: 409 }))] });
    expect(errors.classify(answered(503)).retryable).toBe(false);
  });
});

test('report returns nothing, and a hook gets its context without secrets', () => {
  const onError = vi.fn();
  expect(handler({ onError }).errors.report(new Error(), { job: 'sync', token: SECRET })).toBeUndefined();
  expect(onError.mock.calls[0][0].context).toEqual({ job: 'sync', token: '[redacted]' });
});

test('a fatal line is never left out', () => {
  const { errors, lines } = handler({ linesPerMinute: 1, levels: { 403: 'fatal' } });
  for (let n = 0; n < 3; n++) errors.handle(httpError(403), { method: 'GET', url: '/' });
  expect(lines).toHaveLength(3);
});
