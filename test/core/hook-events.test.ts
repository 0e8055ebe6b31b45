import { fetchHandler, requestInfo } from 'errmatch/fetch';
import { registerErrorHandler } from 'errmatch/hono';
import { Hono } from 'hono';
import { describe, expect, test } from 'vitest';
import { errorWith, handler, outcome, raise, SECRET } from '../support/recording.js';

test("an event has the line's upstream, faults and sent status, redacted", () => {
  const events = [];
  const onError = [
    (event) => events.push({ ...event }),
    () => raise(new Error('No tracker')),
    (event) => events.push({ ...event }),
  ];
  const call = errorWith({
    response: { status: 500, url: `http://stock/items?key=${SECRET}`, data: { message: 'Full' } },
  });
  const format = () => raise(new Error(`password=${SECRET}`));
  const { log } = outcome(call, { onError, format }, { method: 'GET', url: '/', sentStatus: 200 });
  const [{ upstream, faults, sentStatus }, last] = events;
  expect([upstream.host, sentStatus]).toEqual(['stock', 200]);
  expect(upstream).toStrictEqual(log.upstream);
  expect(faults).toEqual([{ during: 'format', err: { type: 'Error', message: 'password=[redacted]' } }]);
  expect(last.faults.map(({ during }) => during)).toEqual(['format', 'onError']);
});

test('an event has none of them if the line has none', () => {
  let event;
  outcome(new Error(), { onError: (given) => (event = given) });
  expect([event.upstream, event.faults, event.sentStatus, event.partial]).toEqual([
    undefined,
    undefined,
    undefined,
    undefined,
  ]);
});

const bug = () => undefined.price;
const HOSTS = {
  fetch: (errors) => fetchHandler(errors)(bug),
  'fetch, with capture': (errors) =>
    fetchHandler(errors)((request) => Response.json(errors.capture(new Error(), { request: requestInfo(request) }))),
  hono(errors) {
    const app = new Hono().get('/', bug);
    registerErrorHandler(app, errors);
    return app.fetch;
  },
};

describe.each(Object.entries(HOSTS))('%s', (_, build) => {
  class ExecutionContext {
    kept = [];
    waitUntil(promise) {
      this.kept.push(promise);
    }
  }

  test("gives waitUntil a promise for each pending hook, which settles after a rejection's line", async () => {
    let fail;
    const { errors, lines } = handler({
      onError: [() => {}, () => new Promise((_resolve, reject) => (fail = reject))],
    });
    const context = new ExecutionContext();
    await build(errors)(new Request('http://localhost/'), {}, context);
    expect([context.kept.length, lines.length]).toEqual([1, 1]);
    setTimeout(fail, 5, new Error('No tracker'));
    await context.kept[0];
    expect(lines[1].err.message).toBe('No tracker');
  });

  test('needs no waitUntil', async () => {
    const { errors, lines } = handler({ onError: async () => {} });
    await build(errors)(new Request('http://localhost/'));
    expect([lines.length, lines[0].faults]).toEqual([1, undefined]);
  });
});
