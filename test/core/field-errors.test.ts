import { issuePath, rule, validate } from 'errmatch';
import { ValidationFailed } from 'errmatch/errors';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { errorWith, outcome } from '../support/recording.js';

const refuse = (detail, extras) => new ValidationFailed({ errors: [{ pointer: '#/email', detail }] }, extras);

test("a field that is refused by hand answers as a validator's does, and merges with one", async () => {
  const { error } = await validate(z.object({ age: z.number() }), {});
  const { problem } = outcome([refuse('Is taken.'), error], { validationStatus: 400 });
  expect([problem.status, problem.code, problem.errors.map(issuePath)]).toEqual([
    400,
    'validation_failed',
    [['email'], ['age']],
  ]);
});

test("a driver's message that is copied into an issue loses the value that it quotes", () => {
  const driver = errorWith({ code: '22P02', severity: 'ERROR' }, 'invalid input syntax for type uuid: "hunterlemon"');
  const sent = [
    outcome(refuse(driver.message, { cause: driver })),
    outcome([refuse(driver.message, { cause: driver })]),
    outcome(driver, { rules: [rule({ code: '22P02' }, ({ message }) => refuse(message))] }),
  ];
  expect(sent.map(({ problem }) => problem.errors[0].detail)).toEqual(
    Array(3).fill('invalid input syntax for type uuid: "[redacted]"'),
  );
});

test('issuePath gives back the keys of any path', async () => {
  const key = fc.string({ unit: 'grapheme', maxLength: 8 }).filter((text) => text !== '__proto__');
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.oneof(key, fc.nat(), fc.constantFrom('a/b', '~1', '%20', '#')), { maxLength: 4 }),
      async (path) => {
        const { error } = await validate(
          z.any().refine(() => false, { path }),
          1,
        );
        expect(issuePath(error.data.errors[0])).toEqual(path.map(String));
      },
    ),
  );
});

test.each([
  ['#/100%', ['100%']],
  ['/a%20b/0', ['a%20b', '0']],
  ['', []],
])('issuePath reads %j, which errmatch did not write', (pointer, steps) => {
  expect(issuePath({ pointer })).toEqual(steps);
});

test('issues that were made by hand keep to the same limit', () => {
  const errors = Array(5000).fill({ pointer: '#/a', detail: 'No' });
  const { problem } = outcome(new ValidationFailed({ errors, errorsOmitted: 1 }));
  expect([problem.errors.length, problem.errorsOmitted]).toEqual([100, 4901]);
});

test('a long detail is cut, and leaves room for the other issues', () => {
  const errors = ['x'.repeat(200_000), 'No'].map((detail) => ({ pointer: '#/a', detail }));
  expect(outcome(new ValidationFailed({ errors })).problem.errors.map(({ detail }) => detail.length)).toEqual([501, 2]);
});

test("a rule's issues of another shape are sent as they are, and are no fault", () => {
  const errors = [{ field: 'a', message: 'No' }, 'b'];
  const meaning = { status: 422, code: 'validation_failed', detail: 'The request is not valid.', data: { errors } };
  const { problem, log } = outcome(new RangeError(), { rules: [rule(RangeError, () => meaning)] });
  expect([problem.errors, log.faults]).toEqual([errors, undefined]);
});
