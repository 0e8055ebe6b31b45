// test:hosts shows the same on Next itself.
import { fetchHandler, requestInfo } from 'errmatch/fetch';
import { expect, test } from 'vitest';
import { errorWith, handler, raise } from '../support/recording.js';

const unreadable = (error) =>
  new Proxy(new Request('http://localhost/rates'), {
    get: (target, key) => (key === 'url' || key === 'headers' ? raise(error) : Reflect.get(target, key, target)),
  });
const fromNext = errorWith({ digest: 'DYNAMIC_SERVER_USAGE' });
const failing = () => raise(new Error('The feed is empty'));

test("in a cached route, the handler's error is logged and Next's is thrown on", async () => {
  const { errors, lines } = handler();
  await expect(fetchHandler(errors)(failing, { route: '/rates' })(unreadable(fromNext))).rejects.toBe(fromNext);
  expect(lines).toMatchObject([
    { http: { method: 'GET', route: '/rates', path: '[unknown]' }, err: { message: 'The feed is empty' } },
  ]);
});

test('a body that fails there later is logged too', async () => {
  const { errors, lines } = handler();
  const response = await fetchHandler(errors)(() => new Response(new ReadableStream({ pull: failing })))(
    unreadable(fromNext),
  );
  await expect(response.text()).rejects.toThrow();
  expect(lines).toMatchObject([{ http: { sentStatus: 200 }, err: { message: 'The feed is empty' } }]);
});

test('a request that cannot be read for another reason still gets its problem', async () => {
  const { errors, lines } = handler();
  const response = await fetchHandler(errors)(failing)(unreadable(new TypeError()));
  expect([response.status, lines[0].err.message]).toEqual([500, 'The feed is empty']);
});

test('an error that is captured there is logged', async () => {
  const { errors, lines } = handler();
  const route = (request) => Response.json(errors.capture(new Error('No rate'), { request: requestInfo(request) }));
  const response = await fetchHandler(errors)(route)(unreadable(fromNext));
  expect([response.status, lines[0].err.message]).toEqual([200, 'No rate']);
});

test("a wrapped request does not show the host's other arguments", async () => {
  const request = new Request('http://localhost/');
  const keys = Reflect.ownKeys({ ...request });
  await fetchHandler(handler().errors)(() => new Response())(request, { SECRET: 'a' });
  expect(Reflect.ownKeys({ ...request })).toEqual(keys);
});
