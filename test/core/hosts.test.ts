import { httpError, validate } from 'errmatch';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { errorWith, handler, outcome, raise } from '../support/recording.js';

const request = (more) => ({ method: 'GET', url: '/me?a=1', ...more });

test('handle gives the problem as an object, before format', () => {
  const { errors } = handler({ format: (problem) => Object.assign(problem, { code: 'edited' }) });
  const { problem, body } = errors.handle(httpError(403, 'No'), request());
  expect([problem.code, problem.detail, JSON.parse(body).code]).toEqual(['forbidden', 'No', 'edited']);
});

test('format gets the error and the request', () => {
  const format = (_, { error, request }) => ({ code: error.code, path: request.url, key: request.headers['x-key'] });
  for (const headers of [{ 'x-key': 'k' }, new Headers({ 'X-Key': 'k' })]) {
    const { problem } = outcome(errorWith({ status: 401, code: 30002 }), { format }, request({ headers }));
    expect(problem).toEqual({ code: 30002, path: '/me?a=1', key: 'k' });
  }
});

describe('signal', () => {
  const aborted = AbortSignal.abort('Client connection prematurely closed.');
  test.each([
    ['the reason', aborted.reason, aborted, 499],
    ['an aborted call', new Error('x', { cause: AbortSignal.abort().reason }), aborted, 499],
    ['a cut upload', errorWith({ code: 'ECONNRESET' }, 'aborted'), aborted, 499],
    ['a bug afterwards', new TypeError('bug'), aborted, 500],
    ["another service's reset afterwards", errorWith({ code: 'ECONNRESET' }, 'socket hang up'), aborted, 502],
    [
      'a reset while the client is there',
      errorWith({ code: 'ECONNRESET' }, 'aborted'),
      new AbortController().signal,
      502,
    ],
  ])('%s', (_, thrown, signal, status) => {
    const { log } = outcome(thrown, {}, request({ signal, sentStatus: 200 }));
    expect([log.problem.status, log.level === 20, log.http.sentStatus]).toEqual([status, status === 499, 200]);
  });
});

describe('localize', () => {
  const german = request({ headers: { 'accept-language': 'de' } });
  const localize = ({ errors }, { request }) =>
    request.headers['accept-language'] && {
      language: 'de',
      title: 'Ungültig',
      code: 'anders',
      errors: errors?.map((issue) => ({ ...issue, detail: 'Falsch' })),
    };

  test('translates the text before format, and leaves the code and the log alone', async () => {
    const { error } = await validate(z.number(), 'x');
    const { problem, headers, line } = outcome(error, { localize, format: (p) => ({ p }) }, german);
    expect(problem.p).toMatchObject({ title: 'Ungültig', code: 'validation_failed', errors: [{ detail: 'Falsch' }] });
    expect([headers['content-language'], headers.vary]).toEqual(['de', 'Accept-Language']);
    expect(line).not.toMatch(/Ungültig|Falsch/);
  });

  test('that returns nothing adds only Vary', () => {
    const { problem, headers } = outcome(httpError(403, { headers: { vary: 'Origin' } }), { localize }, request());
    expect([problem.title, headers['content-language'], headers.vary]).toEqual([
      'Forbidden',
      undefined,
      'Origin, Accept-Language',
    ]);
  });

  test.each([() => raise(new Error('bug')), () => ({ language: 'de\r\nx: y', title: 'Nein' }), async () => ({})])(
    'that fails leaves the problem as it is: %s',
    (localize) => {
      const { problem, headers, log } = outcome(httpError(403), { localize }, german);
      expect([problem.title, headers['content-language'], log.faults[0].during]).toEqual([
        'Forbidden',
        undefined,
        'localize',
      ]);
    },
  );
});
