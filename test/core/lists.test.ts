import { createRequire } from 'node:module';
import { createErrorHandler, httpError, ResultAsync, rule, validate } from 'errmatch';
import * as v from 'valibot';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { outcome, SECRET } from '../support/recording.js';

const pointers = (thrown) => outcome(thrown).problem.errors.map(({ pointer }) => pointer);

test('validation failures in a list merge into one', async () => {
  const all = ['a', 'b'].map((key) => validate(z.object({ [key]: z.number() }), { [key]: SECRET }));
  const { error } = await ResultAsync.combineWithAllErrors(all);
  const list = [...error, z.array(z.number()).safeParse(Array(150).fill('')).error];
  expect(pointers(list).slice(0, 3)).toEqual(['#/a', '#/b', '#/0']);
  expect(outcome(list, { validationStatus: 400 }).problem).toMatchObject({ status: 400, errorsOmitted: 52 });
});

test.each([
  [[httpError(404), httpError(403)], 404],
  [[httpError(404), httpError(503)], 503],
  [[httpError(404), 'locked'], 404],
  [[httpError(404), new Error('bug')], 500],
  [[], 500],
])('the list %s is a %i', (list, status) => {
  expect(outcome(list, { rules: [rule('locked', () => ({ status: 423 }))] }).status).toBe(status);
});

test('a failed union names the fields of its closest branch', async () => {
  for (const s of [z, v]) {
    const pay = s.union([
      s.object({ iban: s.string(), cents: s.number() }),
      s.object({ card: s.string(), cents: s.number() }),
    ]);
    expect(pointers((await validate(s.object({ pay }), { pay: { card: 'x', cents: '3' } })).error)).toEqual([
      '#/pay/cents',
    ]);
    expect(pointers((await validate(s.object({ pay }), { pay: 7 })).error)).toEqual(['#/pay']);
  }
});

test("another copy's P.any is a catch-all, and a version that cannot work is refused", () => {
  const { P } = createRequire(import.meta.url)('ts-pattern');
  const statuses = (pattern) => {
    const errors = createErrorHandler({ rules: [rule(pattern, () => ({ status: 503 }))] });
    return [httpError(404), new Error()].map((error) => errors.classify(error).status);
  };
  expect([P.any, P.nonNullable, { status: P.number }].map(statuses)).toEqual([
    [404, 503],
    [503, 503],
    [503, 500],
  ]);
  // Version 4 has the same protocol, under a symbol that is not registered.
  expect(() => statuses({ status: { [Symbol('@ts-pattern/matcher')]: () => ({}) } })).toThrow('too old');
});

test("a misspelt key in a rule's result is reported, and the status stands", () => {
  const { status, log } = outcome('locked', { rules: [rule('locked', () => ({ status: 423, detial: 'x' }))] });
  expect([status, log.faults[0].err.message]).toEqual([423, expect.stringContaining('"detial"')]);
});
