import { defineError, httpError, shape } from 'errmatch';
import { expect, test } from 'vitest';
import { HOSTS, serve } from '../support/hosts.js';
import { outcome, raise } from '../support/recording.js';

const Short = defineError('short', { status: 409, data: shape() });

test.each(HOSTS)('%s sends the added members in a problem', async (host) => {
  const extend = (problem, { request, error }) => ({
    at: request.path,
    docs: `/errors#${problem.code}`,
    is: error.name,
  });
  const { send } = await serve(host, { options: { extend }, routes: { 'GET /a': () => raise(httpError(410)) } });
  const { json, headers } = await send('GET /a?b=1');
  expect(json).toMatchObject({ status: 410, at: '/a', docs: '/errors#gone', is: 'GoneError' });
  expect(headers['content-type']).toMatch(/^application\/problem\+json/);
});

test("it replaces neither a standard member nor the error's data, even by editing its argument", () => {
  function extend(problem) {
    problem.title = 'Edited';
    return { status: 200, detail: 'Added', requestId: 'r', debug: 1, toJSON: () => 1, by: 0, service: 'shop' };
  }
  const { problem, log } = outcome(new Short({ by: 2 }), { extend });
  expect(problem).toEqual({
    type: 'urn:problem-type:short',
    title: 'Short',
    status: 409,
    instance: log.problem.instance,
    code: 'short',
    by: 2,
    service: 'shop',
  });
  expect(log.faults).toBeUndefined();
});

test.each([
  ['throws', () => undefined.x],
  ['is async', async () => ({ service: 'shop' })],
  ['returns no object', () => 'shop'],
  [
    'returns a member that cannot be read',
    () => Object.defineProperty({ service: 'shop' }, 'a', { enumerable: true, get: () => undefined.x }),
  ],
])('if it %s, the problem is sent without it and the line has the fault', (_, extend) => {
  const { problem, log } = outcome(httpError(410), { extend });
  expect([problem.status, problem.service, log.faults[0].during]).toEqual([410, undefined, 'extend']);
});

test('it may return nothing', () => {
  expect(outcome(httpError(410), { extend: () => undefined }).log.faults).toBeUndefined();
});

test('localize, format and the hooks get the added members', () => {
  const seen = [];
  const note = (problem) => void seen.push(problem.service);
  const options = {
    extend: () => ({ service: 'shop' }),
    localize: note,
    format: (problem) => note(problem) ?? {},
    onError: ({ problem }) => note(problem),
  };
  outcome(httpError(410), options);
  expect(seen).toEqual(['shop', 'shop', 'shop']);
});

test("a library's message that it copies takes the log's form", () => {
  let thrown;
  try {
    JSON.parse('hunterlemon');
  } catch (error) {
    thrown = error;
  }
  const { problem } = outcome(thrown, { extend: (_, { error }) => ({ reason: error.message }) });
  expect(problem.reason).toMatch(/not valid JSON/);
  expect(problem.reason).not.toContain('hunterlemon');
});
