import { err, httpError, ok } from 'errmatch';
import { fetchHandler } from 'errmatch/fetch';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { handler, raise, SECRET } from '../support/recording.js';

const request = (init) => new Request('http://127.0.0.1/items/1', init);

function setUp() {
  const recording = handler();
  return { ...recording, wrap: fetchHandler(recording.errors) };
}

test("the function gets the host's own arguments, and its Response is returned untouched", async () => {
  const [given, env, server, response] = [request({ method: 'POST' }), {}, {}, new Response('own')];
  function fn(first, second) {
    return this === server && first === given && second === env ? response : ok('other arguments');
  }
  expect(await setUp().wrap(fn).call(server, given, env)).toBe(response);
  expect(await response.text()).toBe('own');
});

test.each([
  ['json()', (given) => given.json()],
  ['formData()', (given) => given.formData()],
  ["a clone's json()", (given) => given.clone().json()],
  ['json(), returned as an Err,', (given) => given.json().then(ok, err)],
])('a body that %s cannot parse is a 400 that does not quote it', async (_, fn) => {
  const { wrap, raw } = setUp();
  const response = await wrap(fn)(request({ method: 'POST', body: `{"a":${SECRET}}` }));
  const text = await response.text();
  expect([response.status, JSON.parse(text).code, raw.length]).toEqual([400, 'malformed_body', 1]);
  expect(text + raw).not.toContain('CANARY');
});

test.each([
  ['its own bad JSON', (given) => given.json().then(() => JSON.parse('{'))],
  ['reading the body twice', (given) => given.json().then(() => given.json())],
  ['returning nothing', () => {}],
])('%s is a bug in the app', async (_, fn) => {
  expect((await setUp().wrap(fn)(request({ method: 'POST', body: '{}' }))).status).toBe(500);
});

test("the app's own catch still gets a SyntaxError", async () => {
  const fn = (given) => given.json().catch((error) => ok(error instanceof SyntaxError));
  expect(await (await setUp().wrap(fn)(request({ method: 'POST', body: '{' }))).json()).toBe(true);
});

test("an error's headers are sent, each cookie on its own", async () => {
  const error = httpError(401, { headers: { 'www-authenticate': 'Bearer', 'set-cookie': ['a=', 'b='] } });
  const { headers } = await setUp().wrap(() => raise(error))(request());
  expect([headers.get('www-authenticate'), headers.getSetCookie()]).toEqual(['Bearer', ['a=', 'b=']]);
});

test.each([
  ['fails because of it', ({ signal }) => signal.throwIfAborted(), 499],
  ['finishes', async () => ok(1), 499],
  ['has a bug', () => raise(new Error('a bug')), 500],
])('the client has left, and the function %s', async (_, fn, status) => {
  const { wrap, lines } = setUp();
  await wrap(fn)(request({ signal: AbortSignal.abort('gone') }));
  expect(lines).toMatchObject([{ problem: { status } }]);
});

test('a body that fails is logged with the status that was sent', async () => {
  const { wrap, lines } = setUp();
  const body = new ReadableStream({ pull: () => raise(new Error('a bug')) }, { highWaterMark: 0 });
  const response = await wrap(() => new Response(body, { status: 201 }), { route: '/items/:id' })(request());
  await expect(response.text()).rejects.toThrow('a bug');
  expect(lines).toMatchObject([{ http: { route: '/items/:id', sentStatus: 201 } }]);
});

test('wrong arguments are refused at start-up', () => {
  const { wrap } = setUp();
  expect(() => wrap('route')).toThrow('must be a function');
  expect(() => wrap(ok, { status: 404 })).toThrow('from 200 to 399');
  expect(() => wrap(ok, { path: '/' })).toThrow('unknown option "path"');
});

test.each(['fetch', 'hono'])('errmatch/%s imports no Node module and no framework', async (name) => {
  const { metafile } = await build({
    entryPoints: [`adapters/${name}/index.ts`],
    bundle: true,
    packages: 'external',
    format: 'esm',
    write: false,
    metafile: true,
  });
  const imported = Object.values(metafile.inputs).flatMap(({ imports }) => imports.map(({ path }) => path));
  expect([imported.includes('src/handler.ts'), imported.filter((path) => /^(node:|hono)/.test(path))]).toEqual([
    true,
    [],
  ]);
});
