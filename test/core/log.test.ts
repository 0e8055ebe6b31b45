import { Socket } from 'node:net';
import { createErrorHandler, httpError, match } from 'errmatch';
import { prettyFactory } from 'pino-pretty';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { WRAPPED_KEYS } from '../../src/errors/causes.js';
import { errorWith, handler, outcome, recorder, SECRET } from '../support/recording.js';

afterEach(() => vi.useRealTimers());

function caught(fn) {
  try {
    fn();
  } catch (error) {
    return error;
  }
}

describe('err', () => {
  test.each(WRAPPED_KEYS)('what is wrapped in `%s` is the cause', (key) => {
    expect(outcome(errorWith({ [key]: new RangeError('inside') })).log.err.cause.message).toBe('inside');
  });

  test('tells the whole story, as structure', () => {
    const members = new AggregateError([errorWith({ code: 'E_ONE' }), 'two'], 'all failed', {
      cause: { reason: 'plain', cause: 'text' },
    });
    const { err } = outcome(
      Object.freeze(errorWith({ cause: members, type: 'own', at: new Date(0), tags: new Set(['a']) })),
    ).log;
    expect(err).toMatchObject({
      type: 'Error',
      message: 'internal note',
      ownType: 'own',
      at: '1970-01-01T00:00:00.000Z',
      tags: ['a'],
      stack: expect.stringMatching(/^Error: internal note\n {4}at /),
      cause: { type: 'AggregateError', errors: [{ code: 'E_ONE' }, 'two'], cause: { reason: 'plain', cause: 'text' } },
    });
  });

  test('does not walk sockets, requests or buffers', () => {
    const { err } = outcome(
      errorWith({
        a: new Socket(),
        b: Buffer.from(SECRET),
        c: new Request('http://127.0.0.1/', { headers: { a: SECRET } }),
      }),
    ).log;
    expect([err.a, err.b, err.c]).toEqual(['[Socket]', '[Buffer]', '[Request]']);
  });

  const wide = (value) => Object.fromEntries(Array.from({ length: 200 }, (_, at) => [`key${at}`, value]));
  const chain = (make) => Array.from({ length: 50 }).reduce((cause) => Object.assign(make(), { cause }), undefined);
  test.each([
    ['a long message', new Error('x'.repeat(5e6))],
    ['escapes', chain(() => new Error('\u0001'.repeat(5000)))],
    ['wide characters', chain(() => errorWith(wide('語'.repeat(5000)), '😀'.repeat(5000)))],
    ['a tree', errorWith(wide(wide(wide([1, 2, 3]))))],
    ['members', new AggregateError(Array(1000).fill(chain(() => errorWith(wide(true)))))],
  ])('fits a line and marks its cuts: %s', (_, error) => {
    const request = { method: 'GET', url: `/${'語'.repeat(9000)}`, native: {} };
    const { line, log } = outcome(
      error,
      {
        context: () => wide('x'.repeat(5000)),
        format: () => {
          throw error;
        },
      },
      request,
    );
    expect(Buffer.byteLength(line)).toBeLessThanOrEqual(16_384);
    expect(JSON.stringify(log.err)).toContain('[cut');
    expect(log.err.type).toMatch(/Error$/);
  });

  test('reads no more of a large error than it keeps', () => {
    let reads = 0;
    const rows = new Proxy(Array(100_000).fill({}), { get: (target, key) => ++reads && target[key] });
    outcome(errorWith({ rows }));
    expect(reads).toBeLessThan(100);
  });

  test('reads well in pino-pretty', () => {
    const text = prettyFactory({ colorize: false })(outcome(new Error('outer', { cause: new Error('inner') })).line);
    expect(text).toMatch(/ERROR.*GET \/x 500 internal_server_error/);
    expect(text).toMatch(/\n +Error: outer\n +at /);
  });
});

describe('redaction', () => {
  test("a text that one handler found harmless is still redacted by another's keys", () => {
    const messages = [{}, { redact: ['iban'] }].map(
      (options) => outcome(new Error('iban=DE12'), options).log.err.message,
    );
    expect(messages).toEqual(['iban=DE12', 'iban=[redacted]']);
  });

  test.each([
    'password',
    'PASSWORD',
    'db_password',
    'passwordHash',
    'api-key',
    'X-Api-Key',
    'accessToken',
    'refresh_tokens',
    'client.secret',
    'Set-Cookie',
    'authorization',
    'IBAN',
  ])('of the key %s', (key) => {
    const fields = {
      deep: [{ [key]: SECRET }],
      map: new Map([[key, SECRET]]),
      raw: [key, SECRET],
      pair: { name: key, value: SECRET },
    };
    const { line, log } = outcome(errorWith(fields, `{"${key}":"${SECRET}"} ${key}=${SECRET}`), { redact: ['iban'] });
    expect(line).not.toContain('CANARY');
    expect(log.err.deep).toEqual([{ [key]: '[redacted]' }]);
  });

  test.each([
    [`postgres://app:${SECRET}@db.example/x`, 'postgres://[redacted]@db.example/x'],
    [`redis://:p@/${SECRET}@db.example`, 'redis://[redacted]@db.example'],
    [`GET https://a.example/p?a=${SECRET}&b=2 failed`, 'GET https://a.example/p?a=[redacted]&b=[redacted] failed'],
    [`Authorization: Custom ${SECRET}\nHost: a`, 'Authorization: [redacted]\nHost: a'],
    [`cookie: a=1; b=${SECRET}`, 'cookie: [redacted]'],
    ['wrong password: swordfish', 'wrong password: [redacted]'],
    [`sent authorization: bearer ${SECRET}`, 'sent authorization: [redacted]'],
    [`insert into t (a) values ('${SECRET}') - Connection lost`, 'insert into t (a) values (?) - Connection lost'],
    [`sent Bearer ${SECRET} twice`, 'sent Bearer [redacted] twice'],
    ['bad eyJhbGciOiJIUzI1NiJ9.eyJhIjoxfQ.c2ln here', 'bad [redacted] here'],
    [`body "{\\"password\\":\\"a ${SECRET}\\",\\"n\\":1}"`, 'body "{\\"password\\":[redacted],\\"n\\":1}"'],
    [caught(() => JSON.parse(`{"a":${SECRET}}`)).message, 'Unexpected token, [redacted] is not valid JSON'],
  ])('inside text: %s', (message, expected) => {
    const { line, log } = outcome(new Error(message));
    expect(log.err.message).toBe(expected);
    expect(line).not.toContain('CANARY');
  });

  test("of ts-pattern's unmatched input", () => {
    expect(outcome(caught(() => match({ card: SECRET }).exhaustive())).line).not.toContain(SECRET);
  });

  test('where a cut falls inside a secret', () => {
    for (let pad = 2020; pad < 2048; pad++) {
      expect(outcome(new Error(`${'x '.repeat(2000).slice(0, pad)}a://u:${SECRET}@h`)).line).not.toContain('u:CAN');
    }
  });

  test('of a message that looks like stack frames', () => {
    expect(outcome(new Error(`Cookie: a\n    at password=${SECRET}`)).line).not.toContain(SECRET);
  });

  test('leaves on-call what is no secret', () => {
    const fields = { tokenCount: 7, author: 'Ann', maxTokens: 9, hasPassword: true, key: 'user:7', passengers: 2 };
    expect(outcome(errorWith(fields)).log.err).toMatchObject(fields);
    for (const message of [
      'Invalid token: expired',
      'Failed to reset password: user not found',
      'Failed to create session: ETIMEDOUT',
      'Failed to refresh access token: 503 Service Unavailable',
      'Missing authorization: user 7 lacks the role',
      '{"url":"https://api.example.com","status":500,"user":"a@b.c"}',
      'update failed - order 7',
      'Bearer token is missing',
      'Basic authentication failed',
      'Why? a=b',
      'see http://a.example:80/@scope/x',
    ]) {
      expect(outcome(new Error(message)).log.err.message).toBe(message);
    }
  });
});

describe('fingerprint', () => {
  const at = (message, frame, route) => {
    const stack = `Error: ${message}\n    at query (/srv/node_modules/db/a.js:1:1)\n    at ${frame}`;
    return outcome(errorWith({ stack }, message), {}, { method: 'GET', url: '/', route }).log.problem.fingerprint;
  };
  const base = at('No order 7 for "ann" on db-1.internal', 'pay (/srv/app/orders.js:10:5)');

  test.each([
    ['No order 0b9e6c1e-8a8e-4b5c-9d3c-abcdefabcdef for "bob" on db-22.internal', 'pay (/srv/app/orders.js:10:5)'],
    ['No order 7 for "ann" on db-1.internal', 'async pay (file:///opt/release-9/orders.js:88:1)'],
    ['No order 7 for "ann" on db-1.internal', 'pay (C:\\app\\orders.js:1:1)'],
  ])('is the same for %s at %s', (message, frame) => expect(at(message, frame)).toBe(base));

  test.each([
    ['No invoice 7 for "ann" on db-1.internal', 'pay (/srv/app/orders.js:10:5)'],
    ['No order 7 for "ann" on db-1.internal', 'refund (/srv/app/orders.js:10:5)'],
    ['No order 7 for "ann" on db-1.internal', 'pay (/srv/app/carts.js:10:5)'],
  ])('differs for %s at %s', (message, frame) => expect(at(message, frame)).not.toBe(base));

  test('tells anonymous handlers apart by their routes', () => {
    expect(at('x', '/a/app.js:1:1', '/a')).toBe(at('x', 'file:///b/app.js:2:2', '/a'));
    expect(at('x', '/a/app.js:1:1', '/a')).not.toBe(at('x', '/a/app.js:1:1', '/b'));
  });

  test('tells root causes, and unread properties, apart', () => {
    const of = (error) => outcome(error).log.problem.fingerprint;
    expect(of(new Error('x', { cause: errorWith({ code: 'A' }) }))).not.toBe(
      of(new Error('x', { cause: errorWith({ code: 'B' }) })),
    );
    expect(of({ type: 'db_down' })).not.toBe(of({ type: 'queue_full' }));
    const [postgres, redis] = [5432, 6379].map((port) => of(errorWith({ code: 'ECONNREFUSED', port })));
    expect(postgres).not.toBe(redis);
    const [a, b] = ['a', 'b'].map((key) => of(caught(() => undefined[key])));
    expect(a).not.toBe(b);
  });
});

test('in a storm every failure keeps its line, and only the first their stacks', () => {
  vi.useFakeTimers();
  const { errors, lines } = handler({ stacksPerMinute: 2 });
  const fail = (message) => errors.handle(new Error(message, { cause: new Error('root') }));
  for (const message of ['a', 'a', 'a', 'other']) fail(message);
  expect(vi.getTimerCount()).toBe(0);
  vi.advanceTimersByTime(60_000);
  fail('a');
  expect(lines.map((line) => [JSON.stringify(line.err).includes('"stack"'), line.problem.stacksOmitted])).toEqual([
    [true, undefined],
    [true, undefined],
    [false, true],
    [true, undefined],
    [true, undefined],
  ]);
  expect(new Set(lines.map((line) => line.problem.instance)).size).toBe(5);
});

test('in a heavy storm stacks are sampled, until a second place shows', () => {
  vi.useFakeTimers();
  const { errors, lines } = handler();
  let reads = 0;
  const failIn = (name, times) => {
    const error = Object.defineProperty(new Error('x'), 'stack', {
      get: () => ++reads && `Error: x\n    at ${name} (/app/a.js:1:1)`,
    });
    for (let n = 0; n < times; n++) errors.handle(error, { method: 'GET', url: '/', route: '/' });
    return lines.at(-1).problem.fingerprint;
  };
  const first = failIn('pay', 1000);
  expect(reads).toBe(100 + 10); // For the fingerprint, and for the lines that keep their stacks.
  vi.advanceTimersByTime(10);
  const second = failIn('refund', 16);
  expect(second).not.toBe(first);
  expect([failIn('pay', 1), failIn('refund', 1)]).toEqual([first, second]);
});

describe('the logger', () => {
  test('never gets a key twice', () => {
    const { logger, raw, lines } = recorder();
    const errors = createErrorHandler({
      logger: logger.child({ requestId: 'r1', context: 'Orders' }),
      context: () => ({ a: 1 }),
    });
    errors.handle(1, { method: 'GET', url: '/', id: 'r1', native: {} });
    expect(raw[0].match(/"requestId"/g)).toHaveLength(1);
    expect(lines[0]).toMatchObject({ context: 'Orders', problem: { context: { a: 1 } } });
  });

  test('is followed when its level changes, and spares the work when it is off', () => {
    const context = vi.fn();
    const { errors, logger, lines } = handler({ context });
    const fail = () => errors.handle(httpError(400), { method: 'GET', url: '/', native: {} });
    logger.level = 'error';
    fail();
    expect([lines.length, context.mock.calls.length]).toEqual([0, 0]);
    logger.level = 'warn';
    fail();
    expect([lines.length, context.mock.calls.length]).toEqual([1, 1]);
  });

  test('need not be pino', () => {
    const logger = { error: vi.fn(), warn: vi.fn(), info: vi.fn(), debug: vi.fn() };
    createErrorHandler({ logger }).report(new Error('x'));
    expect(logger.error).toHaveBeenCalledExactlyOnceWith(
      expect.objectContaining({ err: expect.objectContaining({ message: 'x' }) }),
      '500 internal_server_error',
    );
  });
});
