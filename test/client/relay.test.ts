import { defineError, httpError, shape } from 'errmatch';
import { fetchResult, readProblem } from 'errmatch/client';
import * as builtIn from 'errmatch/errors';
import * as v from 'valibot';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { outcome, raise, SECRET } from '../support/recording.js';
import { FRAMEWORKS, serve } from '../support/server.js';

const { DatabaseBusy, MalformedBody, MethodNotAllowed, ValidationFailed } = builtIn;

class OutOfStock extends defineError('out_of_stock', {
  status: 409,
  data: z.object({ item: z.string() }),
  detail: ({ item }) => `No ${item} is left.`,
}) {}
class Locked extends defineError('locked', { status: 423 }) {}

const reply = (body, { status = 409, headers } = {}) =>
  new Response(JSON.stringify(body), { status, headers: { 'content-type': 'application/problem+json', ...headers } });

/** What our own server answers and logs if it passes the call's error on. */
const passedOn = async (response, options, handlerOptions) =>
  outcome((await readProblem(response, options)).error, handlerOptions);

test.each(FRAMEWORKS)('%s sends a relayed error as its own, and any other as a 502', async (framework) => {
  const stock = await serve('express', {
    routes: {
      'GET /empty': () => raise(new OutOfStock({ item: 'gaming-mouse-4000' })),
      'GET /locked': () => raise(new Locked()),
      'GET /denied': () => raise(httpError(401, 'The service key is wrong')),
    },
  });
  const call = (path) => [() => fetchResult(stock.origin + path, { relay: [OutOfStock], errors: [Locked] })];
  const orders = await serve(framework, {
    results: { 'GET /empty': call('/empty'), 'GET /locked': call('/locked'), 'GET /denied': call('/denied') },
  });
  const { json, text } = await orders.send('GET /empty');
  expect(json).toMatchObject({ status: 409, item: 'gaming-mouse-4000', detail: 'No gaming-mouse-4000 is left.' });
  const theirs = stock.lines[0].problem.instance;
  expect(text).not.toContain(theirs);
  expect(orders.lines).toMatchObject([
    {
      problem: { instance: json.instance, rule: 'defined' },
      upstream: { method: 'GET', url: `${stock.origin}/empty`, status: 409, instance: theirs, code: 'out_of_stock' },
      err: { type: 'OutOfStock', message: 'No gaming-mouse-4000 is left.' },
    },
  ]);
  for (const path of ['/locked', '/denied'])
    expect((await orders.send(`GET ${path}`)).json.code).toBe('upstream_failed');
});

test('the other service chooses only the data that the schema allows, and Retry-After', async () => {
  const body = {
    code: 'out_of_stock',
    status: 401,
    title: SECRET,
    detail: SECRET,
    item: 'mouse',
    cost: SECRET,
    debug: SECRET,
  };
  const headers = { 'retry-after': '30', 'set-cookie': SECRET, 'www-authenticate': SECRET };
  const sent = await passedOn(reply(body, { status: 500, headers }), { relay: [OutOfStock] });
  expect([sent.status, sent.problem.item, sent.headers['retry-after']]).toEqual([409, 'mouse', '30']);
  expect(JSON.stringify([sent.body, sent.headers, sent.line])).not.toContain(SECRET);
});

test.each([
  [{ 'retry-after': '9' }, '9'],
  [{ 'retry-after': 'soon' }, '1'],
  [{}, '1'],
])("with %j, the definition's Retry-After becomes %s", async (headers, sent) => {
  const response = reply({ code: 'database_busy' }, { headers });
  expect((await passedOn(response, { relay: [DatabaseBusy] })).headers['retry-after']).toBe(sent);
});

test("an error that only has a call as its cause does not send that call's Retry-After", async () => {
  const { error } = await readProblem(reply({ code: 'locked' }, { headers: { 'retry-after': '9' } }));
  expect(outcome(new Locked({ cause: error })).headers).not.toHaveProperty('retry-after');
});

test('a definition with no data sends no member of the reply', async () => {
  const { problem } = await passedOn(reply({ code: 'locked', by: 'ann' }), { relay: [Locked] });
  expect([problem.status, problem.by]).toEqual([423, undefined]);
});

test('a shape lets every member through', async () => {
  const Loose = defineError('loose', { status: 409, data: shape() });
  expect((await passedOn(reply({ code: 'loose', by: 'ann' }), { relay: [Loose] })).problem.by).toBe('ann');
});

test('data that fails the schema is a 502 whose line has the pointers and no value', async () => {
  const Short = defineError('short', { status: 409, data: v.object({ by: v.number() }) });
  const { status, log, line } = await passedOn(reply({ code: 'short', by: 'hunterlemon' }), { relay: [Short] });
  expect([status, log.err.pointers, log.upstream.code]).toEqual([502, ['#/by'], 'short']);
  expect(line).not.toContain('hunterlemon');
});

test('a schema that throws gives an Err, and its line has the place but no value', async () => {
  const refuse = (text) => raise(new RangeError(`No account ${text} here`));
  const Low = defineError('low', { status: 409, data: z.object({ title_id: z.string().transform(refuse) }) });
  const { error } = await readProblem(reply({ code: 'low', title_id: 'hunterlemon' }), { relay: [Low] });
  const { status, log, line } = outcome(error);
  expect([error.code, status, log.err.schemaThrew]).toEqual([
    'unknown_problem',
    502,
    expect.stringMatching(/^RangeError\n.*relay.test/),
  ]);
  expect(line).not.toContain('hunterlemon');
});

describe('the instance', () => {
  const relay = async (Class) =>
    (await readProblem(reply({ code: 'out_of_stock', item: 'pen' }), { relay: [Class] })).error;

  test("has the subclass's fields", async () => {
    class Marked extends OutOfStock {
      mark = 'set';
    }
    expect(await relay(Marked)).toMatchObject({ mark: 'set', name: 'Marked', data: { item: 'pen' } });
  });

  test.each([(item) => ({ item }), (item) => ({ item: item.toLowerCase() })])(
    'is right if the subclass takes other arguments: %s',
    async (toData) => {
      class ByName extends OutOfStock {
        constructor(item) {
          super(toData(item));
        }
      }
      const error = await relay(ByName);
      expect([error instanceof ByName, error.data, outcome(error).log.upstream.code]).toEqual([
        true,
        { item: 'pen' },
        'out_of_stock',
      ]);
    },
  );
});

describe("errmatch's own errors", () => {
  const issue = { pointer: '#/qty', detail: 'Too small', code: 'too_small', in: 'body' };
  const invalid = (members) => reply({ code: 'validation_failed', ...members }, { status: 400 });

  test('ValidationFailed keeps only real issues, and gets our status', async () => {
    const errors = [{ ...issue, value: SECRET }, { pointer: '#/a', detail: 'No', code: {}, in: SECRET }, SECRET, null];
    const { problem, body } = await passedOn(
      invalid({ errors, errorsOmitted: SECRET, note: SECRET }),
      { relay: [ValidationFailed] },
      { validationStatus: 409 },
    );
    expect([problem.status, problem.errors]).toEqual([409, [issue, { pointer: '#/a', detail: 'No' }]]);
    expect(body).not.toContain(SECRET);
  });

  test('ValidationFailed keeps to 100 issues', async () => {
    const { problem } = await passedOn(invalid({ errors: Array(130).fill(issue), errorsOmitted: 5 }), {
      relay: [ValidationFailed],
    });
    expect([problem.errors.length, problem.errorsOmitted]).toEqual([100, 35]);
  });

  test.each([
    [{ errors: [issue] }, {}],
    [{ errors: [issue] }, { errors: [ValidationFailed] }],
    [{ errors: 'none' }, { relay: [ValidationFailed] }],
    [{ errors: [7] }, { relay: [ValidationFailed] }],
  ])('a validation failure that is not relayed, or has no issue, is a 502: %j', async (members, options) => {
    expect((await passedOn(invalid(members), options)).status).toBe(502);
  });

  test('their data is checked too', async () => {
    const relay = [MalformedBody, MethodNotAllowed, builtIn.InvalidVersion];
    const send = (body) => passedOn(reply({ ...body, note: SECRET }), { relay });
    const sent = [
      await send({ code: 'malformed_body', reason: 'syntax', position: 4 }),
      await send({ code: 'malformed_body', reason: 'constructor', position: SECRET }),
      await send({ code: 'method_not_allowed', allow: ['GET'] }),
      await send({ code: 'method_not_allowed', allow: ['GET, <b>'] }),
      await send({ code: 'invalid_version', supported: ['v1'] }),
      await send({ code: 'invalid_version', supported: 'v1' }),
    ];
    expect(sent.map(({ status }) => status)).toEqual([400, 400, 405, 502, 400, 502]);
    expect([sent[0].problem.position, sent[1].problem.reason, sent[2].headers.allow]).toEqual([4, undefined, 'GET']);
    expect(sent.map(({ body }) => body).join()).not.toContain(SECRET);
  });
});

test.each([
  [{ relay: OutOfStock }, 'relay must be a list'],
  [{ relay: [defineError('network_error', { status: 502 })] }, "one of the client's own"],
  [{ errors: [defineError('validation_failed', { status: 400, data: shape() })] }, "one of the client's own"],
  [{ response: {} }, 'response must be a Standard Schema'],
])('a wrong option is named: %#', (options, message) => {
  expect(() => fetchResult('/', options)).toThrow(message);
  expect(() => readProblem(new Response(), options)).toThrow(message);
});

test('readProblem names a misspelt option', () => {
  expect(() => readProblem(new Response(), { relays: [OutOfStock] })).toThrow('unknown option "relays"');
});
