import { createErrorHandler, httpError } from 'errmatch';
import { recordLines } from 'errmatch/testing';
import { expect, test, vi } from 'vitest';
import { HOSTS, serve } from '../support/hosts.js';
import { handler, raise, recorder, SECRET } from '../support/recording.js';

test.each(HOSTS)('%s: a running app gives its lines to the test until stop', async (host) => {
  const onError = vi.fn();
  const app = await serve(host, {
    options: { onError },
    routes: { 'GET /': () => raise(new Error(`password=${SECRET}`)) },
  });
  const { lines, stop } = recordLines(app.errors);
  const { instance } = (await app.send('GET /')).json;
  expect(lines).toMatchObject([
    {
      level: 'error',
      msg: 'GET / 500 internal_server_error',
      problem: { instance },
      err: { message: 'password=[redacted]' },
    },
  ]);
  expect([app.lines.length, onError.mock.calls.length]).toEqual([0, 0]);
  stop();
  await app.send('GET /');
  expect([lines.length, app.lines.length, onError.mock.calls.length]).toEqual([1, 1, 1]);
});

test('a line is what the logger would have got', () => {
  const { errors, lines: logged } = handler({ format: () => undefined.x });
  const error = new Error('outer', { cause: Object.assign(new Error('inner'), { count: 7n }) });
  const request = { method: 'GET', url: '/a', headers: { 'x-request-id': 'r1' } };
  errors.handle(error, request);
  const { lines } = recordLines(errors);
  errors.handle(error, request);
  const { time, pid, hostname, problem, faults, ...rest } = logged[0];
  expect(lines).toStrictEqual([
    {
      ...rest,
      level: 'error',
      problem: { ...problem, instance: expect.any(String) },
      faults: [expect.objectContaining({ during: 'format' })],
    },
  ]);
});

test("it gets the lines of derived handlers, whenever they were made, and not its parent's", () => {
  const { errors: root, lines: logged } = handler();
  const [own, onError] = [recorder(), vi.fn()];
  const errors = root.with({});
  const earlier = errors.with({ logger: own.logger, onError }).with({});
  const { lines } = recordLines(errors);
  for (const each of [earlier, errors.with({}), root]) each.report(new Error());
  expect([lines.length, own.lines.length, onError.mock.calls.length, logged.length]).toEqual([2, 0, 0, 1]);
});

test("it has every level, and does not use the request's logger", () => {
  const errors = createErrorHandler({ levels: { 404: 'trace', 410: 'fatal' } });
  const own = recorder();
  const { lines } = recordLines(errors);
  for (const status of [404, 410]) errors.handle(httpError(status), { method: 'GET', url: '/', log: own.logger });
  expect([lines.map(({ level }) => level), own.lines]).toEqual([['trace', 'fatal'], []]);
});

test('storm limits are off, and are not used up', () => {
  const { errors, lines: logged } = handler({ linesPerMinute: 1, stacksPerMinute: 1 });
  const fail = () => errors.report(new Error('No price'));
  const { lines, stop } = recordLines(errors);
  for (let n = 0; n < 21; n++) {
    if (n === 20) stop();
    fail();
  }
  expect([lines.filter(({ err }) => err.stack).length, logged.filter(({ err }) => err.stack).length]).toEqual([20, 1]);
});

test('recordings may overlap and stop in any order', () => {
  const { errors, lines: logged } = handler();
  const [first, second] = [recordLines(errors), recordLines(errors)];
  errors.report(1);
  first.stop();
  first.stop();
  errors.report(2);
  second.stop();
  errors.report(3);
  expect([first.lines.length, second.lines.length, logged.length]).toEqual([1, 2, 1]);
});

test('using stops it', () => {
  const { errors, lines: logged } = handler();
  {
    using recording = recordLines(errors);
    errors.report(1);
    expect(recording.lines).toHaveLength(1);
  }
  errors.report(2);
  expect(logged).toHaveLength(1);
});

test('it names a wrong argument', () => {
  expect(() => recordLines({})).toThrow('recordLines: errors must be what createErrorHandler() returned');
});
