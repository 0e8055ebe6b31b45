import http from 'node:http';
import { fetchResult, readProblem } from 'errmatch/client';
import * as v from 'valibot';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { outcome } from '../support/recording.js';
import { listen } from '../support/server.js';

const Count = z.object({ left: z.number() });
const read = (text, response = Count, init = {}) => readProblem(new Response(text, init), { response });

test('Ok holds the output of the schema', async () => {
  expect((await read('{"left":3,"more":1}')).value).toEqual({ left: 3 });
  expect(
    (
      await read(
        '"7"',
        z.string().transform(async (text) => Number(text)),
      )
    ).value,
  ).toBe(7);
});

test('an empty body fits only a schema that allows undefined', async () => {
  expect((await read(null, z.undefined(), { status: 204 })).isOk()).toBe(true);
  expect((await read(null, Count, { status: 204 })).error.code).toBe('invalid_response');
});

test.each([
  ['zod', Count],
  ['valibot, which quotes the value', v.object({ left: v.number() })],
])('a reply that does not fit is a 502 whose line has pointers and no value: %s', async (_, schema) => {
  const { error } = await read('{"left":"hunterlemon","title":"hunterlemon","message":"hunterlemon"}', schema);
  const { problem, log, line } = outcome(error);
  expect([error.code, error.status, error.cause.length]).toEqual(['invalid_response', 200, 1]);
  expect([problem.code, problem.errors, log.err.pointers]).toEqual(['upstream_failed', undefined, ['#/left']]);
  expect(line).not.toContain('hunterlemon');
});

test('a success that is not JSON stays out of the line', async () => {
  const { error } = await read('name,plan\nhunterlemon,free');
  expect([error.message, error.data.text]).toEqual(['The 200 response is not JSON.', 'name,plan\nhunterlemon,free']);
  expect(outcome(error).line).not.toContain('hunterlemon');
});

test('a schema that throws gives an Err', async () => {
  const { error } = await read('{"message":"hunterlemon"}', z.object({ message: z.string().transform(BigInt) }));
  const { status, log, line } = outcome(error);
  expect([error.code, status, log.err.schemaThrew]).toEqual([
    'invalid_response',
    502,
    expect.stringMatching(/^SyntaxError/),
  ]);
  expect(line).not.toContain('hunterlemon');
});

test('a success that is cut off is a network error', async () => {
  const { origin } = await listen(http.createServer((_req, res) => res.write('{', () => res.destroy())));
  expect((await fetchResult(origin, { response: Count })).error).toMatchObject({ code: 'network_error', status: 200 });
});
