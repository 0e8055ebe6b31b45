// Whether a failure is another service's, the caller's or the app's. Each case has a twin that is the app's own.
import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { httpError, jwtRules } from 'errmatch';
import { afterAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { errorWith, handler, outcome } from '../support/recording.js';
import { buildBundle } from '../support/specimens/bundle.js';
import { allRecordings } from '../support/specimens/recordings.js';
import { revive } from '../support/specimens/revive.js';

const recordings = allRecordings();
const recorded = (wanted) => revive(recordings.find(({ name }) => name === wanted).error);

const root = realpathSync(mkdtempSync(join(tmpdir(), 'errmatch-verdicts-')));
afterAll(() => rmSync(root, { recursive: true }));

/** Returns a function whose errors are made in a file in this folder, after the caller has gone. */
function makerIn(folder) {
  const file = join(root, folder, 'index.cjs');
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(
    file,
    `exports.make = (message, fields) =>
      new Promise((resolve) => setImmediate(() => resolve(Object.assign(new Error(message), fields))));`,
  );
  return createRequire(import.meta.url)(file).make;
}

const inPackage = makerIn('node_modules/acme-sdk');

describe('an AggregateError', () => {
  const of = (...names) => new AggregateError(names.map(recorded), 'All promises were rejected');
  const outage = () => of('axios: 500', 'nodemailer: closed port');

  test('of failed calls is a 502, and its line has each call', () => {
    const { status, log } = outcome(of('axios: 404', 'axios: 500'));
    expect(status).toBe(502);
    expect(JSON.stringify(log)).toMatch(/\/404.*\/500/);
  });

  test.each([
    ['only outages', outage(), 502, true],
    ['only outages, as a cause', new Error('No rates', { cause: outage() }), 502, true],
    ['an outage and a refusal', of('axios: 500', 'axios: 404'), 502, false],
    ['an outage and a bug', new AggregateError([recorded('axios: 500'), new TypeError('a bug')]), 500, false],
    ['outages, with a status of its own', Object.assign(outage(), { status: 409 }), 409, false],
    ['nothing', new AggregateError([]), 500, false],
  ])('of %s', (_, error, status, retryable) => {
    expect(handler().errors.classify(error)).toMatchObject({ status, retryable });
  });
});

describe('a reply one level down', () => {
  const extensions = { response: { status: 404, url: 'http://rates.test/7', body: { message: 'No such table' } } };

  test("is an SDK's failed call", async () => {
    const error = await inPackage('404: Not Found', { extensions });
    expect(outcome(error)).toMatchObject({
      status: 502,
      log: { upstream: { status: 404, host: 'rates.test', reason: 'No such table' } },
    });
    expect(handler().errors.classify(error).retryable).toBe(false);
  });

  test("does not overrule the app's own 4xx", () => {
    expect(outcome(errorWith({ status: 404, extensions })).status).toBe(404);
    expect(outcome(httpError(404, 'No such rate', { details: extensions })).status).toBe(404);
  });
});

test.each([
  ['node_modules/acme-mail', 'acme-mail'],
  ['deno/npm/packages.example.org/acme-mail/1.2.3', 'acme-mail'],
  ['deno/npm/packages.example.org/@acme/mail/1.2.3/dist', '@acme/mail'],
  ['node_modules/.store/acme-mail-npm-1.2.3-0a1b2c3d4e/package', 'acme-mail'],
  ['shop/src/npm/billing/v1', undefined],
])('an error that was made in %s is from the package %s', async (folder, name) => {
  const { status, log } = outcome(await makerIn(folder)('Refused', { status: 403, statusText: 'Forbidden' }));
  expect([status, log.problem.package]).toEqual([name ? 502 : 403, name]);
});

test('a message that also occurs in a frame does not cut the stack', () => {
  const checkout = () => new Error();
  const { log } = outcome(Object.assign(checkout(), { message: 'checkout' }));
  expect(log.err.stack).toContain('at checkout (');
});

describe('in a bundle with no source map', () => {
  const { bundled, file } = buildBundle();

  test('a 4xx with one weak sign stays, and gives one warning', () => {
    const warning = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    onTestFinished(() => warning.mockRestore());
    const { classify } = bundled.createErrorHandler();
    const statusOf = (fields) => classify(errorWith({ ...fields, stack: `Error\n    at find (${file}:9:9)` })).status;
    expect([statusOf({ status: 404 }), warning.mock.calls]).toEqual([404, []]);
    const doubtful = { status: 404, statusText: 'Not Found' };
    expect([statusOf(doubtful), statusOf(doubtful)]).toEqual([404, 404]);
    expect(warning.mock.calls).toEqual([[expect.stringContaining('--enable-source-maps'), 'ErrmatchWarning']]);
  });
});

describe('a 401', () => {
  const statusOf = (error) => outcome(error, { rules: jwtRules }).status;
  const fromMiddleware = (cause) => inPackage('Unauthorized', { status: 401, cause });

  test('from middleware gives way to a failed call, and to a bug in the app', async () => {
    expect(statusOf(await fromMiddleware(recorded('nodemailer: closed port')))).toBe(502);
    expect(statusOf(await fromMiddleware(new TypeError('keys is not iterable')))).toBe(500);
  });

  test('from middleware stays if the token caused the error, or a service refused the token', async () => {
    const parsed = await Promise.resolve('no JSON')
      .then(JSON.parse)
      .catch((error) => error);
    expect(statusOf(await fromMiddleware(parsed))).toBe(401);
    expect(statusOf(await fromMiddleware(await inPackage('Bad key', { name: 'TypeError' })))).toBe(401);
    expect(statusOf(await fromMiddleware(recorded('axios: 401')))).toBe(401);
  });

  test('that the app made stays, whatever it holds', () => {
    const cause = recorded('nodemailer: closed port');
    expect(statusOf(httpError(401, 'Sign in again', { cause }))).toBe(401);
    expect(statusOf(errorWith({ status: 401, cause }))).toBe(401);
    expect(statusOf(errorWith({ status: 401, cause, stack: cause.stack }))).toBe(401);
  });
});

test("the app's own error stays its own if it only looks like an SDK's", () => {
  class APIError extends Error {
    status = 409;
    requestID = undefined;
    headers = new Headers();
  }
  expect(outcome(new APIError('Email taken')).status).toBe(409);
  const details = { response: { status: 404, data: {} } };
  expect(outcome(errorWith({ details })).status).toBe(500);
});

test("only a call that got no reply overrules Fastify's preset 401", () => {
  const request = { method: 'GET', url: '/', preset: { status: 401, binding: true } };
  const overruled = (form) =>
    recordings
      .filter(({ name, want }) => form.test(name) && want.every((status) => status > 500))
      .map(({ name, error }) => [name, outcome(revive(error), {}, request).status !== 401]);
  // Clerk's and Algolia's errors do not say that the port was closed.
  const outages = overruled(
    /^(?!@clerk|algolia).*: closed port$|^axios: no answer$|^mongodb: .*(?:closed|reset|dropped)/,
  );
  expect([outages.length > 50, outages.filter(([, is]) => !is)]).toEqual([true, []]);
  const refusals = overruled(/grpc-js: (?:NOT_FOUND|UNAUTHENTICATED)|nodemailer: auth|axios: 4/);
  expect([refusals.length > 3, refusals.filter(([, is]) => is)]).toEqual([true, []]);
});

// test:hosts shows the same on the real runtimes.
test.each([
  [
    'Bun',
    (url) =>
      Object.assign(new TypeError('Unable to connect.'), { code: 'ECONNREFUSED', path: url, syscall: 'connect' }),
  ],
  [
    'Deno',
    (url) =>
      new TypeError('fetch failed', {
        cause: new Error(`error sending request for url (${url}): client error (Connect)`),
      }),
  ],
])('a refused fetch on %s names its host', (_, refused) => {
  const { log, line } = outcome(refused('http://stock.test:8080/items?key=hunterlemon'));
  expect([log.upstream, line.includes('hunterlemon')]).toEqual([
    { url: 'http://stock.test:8080/items', host: 'stock.test:8080' },
    false,
  ]);
});

test("the app's own error about a call keeps a field that is named problem", () => {
  const error = Object.assign(new Error('No rates'), { response: { status: 500 }, problem: 'SERVER_ERROR' });
  expect(outcome(error).log).toMatchObject({ upstream: { status: 500 }, err: { problem: 'SERVER_ERROR' } });
});
