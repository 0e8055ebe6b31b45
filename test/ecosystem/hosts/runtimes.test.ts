import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import http from 'node:http';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { Miniflare } from 'miniflare';
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { bin, blocksOf, here, installErrmatch, root, scratch, startProcess } from './support.js';

const folder = scratch('runtimes');

/** The paths that the error tracker was sent. */
const reports = [];
const tracker = http.createServer((req, res) => reports.push(req.url.slice(1)) && res.end());
const originOf = (server) => `http://127.0.0.1:${server.address().port}`;
afterAll(() => tracker.close());

beforeAll(async () => {
  await once(tracker.listen(0, '127.0.0.1'), 'listening');
  cpSync(join(here, 'apps'), folder, { recursive: true });
  await installErrmatch(folder);
});

async function startWorkerd() {
  const { outputFiles } = await build({
    entryPoints: [join(folder, 'app.js')],
    bundle: true,
    format: 'esm',
    conditions: ['workerd', 'worker', 'browser'],
    write: false,
  });
  const lines = [];
  const worker = new Miniflare({
    cf: false,
    host: '127.0.0.1',
    modules: [{ type: 'ESModule', path: 'app.js', contents: outputFiles[0].text }],
    compatibilityDate: '2024-09-23',
    handleRuntimeStdio(stdout, stderr) {
      stderr.resume();
      // Every line is kept, so a logger that prints anything but one line of JSON fails the tests.
      createInterface(stdout).on('line', (line) => lines.push(line.startsWith('{') ? JSON.parse(line) : line));
    },
  });
  return { origin: (await worker.ready).origin, lines, stop: () => worker.dispose() };
}

/** Adds the files that the manual shows, and a route that uses its hook. */
function addNextRecipes(cwd) {
  const recipe = (path) => blocksOf('fetch.md').find((code) => code.startsWith(`// ${path}.ts\n`));
  const files = {
    'app/api/[...rest]/route.js': `import { errors } from '../../../../cases.js';\n${recipe('app/api/[...rest]/route')}`,
    'app/errors.js': `${recipe('app/errors')}
      async function sendToTracker(_, instance) {
        await new Promise((resolve) => setTimeout(resolve, 300));
        await fetch('${originOf(tracker)}/' + instance);
      }`,
    'app/tracked/route.js': `import { fetchHandler } from 'errmatch/fetch';
      import { errors } from '../errors.js';
      export const POST = fetchHandler(errors)(() => undefined.price);`,
    'instrumentation.js': `import { errors } from '../cases.js';
      export const onRequestError = (error, { path }) => path === '/unwrapped' && errors.report(error);`,
  };
  for (const [path, code] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, path)), { recursive: true });
    writeFileSync(join(cwd, path), code);
  }
}

async function startNext() {
  const cwd = join(folder, 'next');
  addNextRecipes(cwd);
  const config = { turbopack: { root }, outputFileTracingRoot: root, experimental: { cpus: 1 } };
  writeFileSync(join(cwd, 'next.config.mjs'), `export default ${JSON.stringify(config)};`);
  const built = await promisify(execFile)(bin('next'), ['build'], {
    cwd,
    env: { ...process.env, NODE_ENV: 'production' },
  });
  const args = ['start', '--hostname', '127.0.0.1', '--port', '0'];
  return { built, ...(await startProcess(bin('next'), args, cwd, { NODE_OPTIONS: '--enable-source-maps' })) };
}

/** Those in the manual, with the network narrowed to loopback. */
const denoPermissions = () =>
  /^deno run (.*) server.ts/m
    .exec(readFileSync(join(root, 'docs/fetch.md'), 'utf8'))[1]
    .replace('--allow-net', '$&=127.0.0.1')
    .split(' ');

const RUNTIMES = {
  bun: () => startProcess(bin('bun'), ['--no-install', 'bun.js'], folder),
  deno: () =>
    startProcess(
      bin('deno'),
      ['run', '--node-modules-dir=manual', '--no-lock', ...denoPermissions(), 'deno.js'],
      folder,
    ),
  workerd: startWorkerd,
  next: startNext,
};

describe.each(Object.keys(RUNTIMES))('%s', (runtime) => {
  let host;
  beforeAll(async () => {
    host = await RUNTIMES[runtime]();
  });
  afterAll(() => host?.stop());
  beforeEach(() => void host.lines.splice(0));

  const send = (path, init) => fetch(host.origin + path, { method: 'POST', redirect: 'manual', ...init });

  /** The lines so far. One more failure marks the end, because the output arrives in order but after the response. */
  async function logged() {
    const { instance } = await (await send('/cases/err')).json();
    await expect.poll(() => host.lines.at(-1)?.problem?.instance, { timeout: 10_000 }).toBe(instance);
    return host.lines.slice(0, -1);
  }

  describe.each(runtime === 'next' ? ['cases'] : ['cases', 'hono'])('/%s', (prefix) => {
    test('a success is sent, and not logged', async () => {
      expect(await (await send(`/${prefix}/ok`)).json()).toEqual({ a: 1 });
      expect(await (await send(`/${prefix}/json`, { body: '[1]' })).json()).toEqual([1]);
      expect(await (await send(`/${prefix}/text`)).text()).toBe('own');
      expect(await logged()).toEqual([]);
    });

    test.each([
      ['err', 409, 'sold_out'],
      ['bug', 500, 'internal_server_error'],
      ['string', 500, 'internal_server_error'],
      ['nothing', 500, 'internal_server_error'],
      ['json', 400, 'malformed_body'],
      ['form', 400, 'malformed_body'],
    ])('%s is a %i with one line of JSON', async (name, status, code) => {
      const response = await send(`/${prefix}/${name}`, { body: '{"a":CANARY}', headers: { 'x-request-id': 'r1' } });
      const problem = await response.json();
      expect([response.status, response.headers.get('content-type')]).toEqual([status, 'application/problem+json']);
      expect([problem.code, problem.requestId]).toEqual([code, 'r1']);
      const lines = await logged();
      expect(lines).toMatchObject([{ problem: { instance: problem.instance }, http: { route: `/${prefix}/:name` } }]);
      expect(JSON.stringify(problem)).not.toContain('private');
      expect(JSON.stringify([problem, lines])).not.toContain('CANARY');
    });

    test('a stream that fails is logged once', async () => {
      await send(`/${prefix}/stream`)
        .then((response) => response.text())
        .catch(() => {});
      expect(await logged()).toMatchObject([{ http: { sentStatus: 200 }, err: { message: 'The source failed.' } }]);
    });

    // Next sends every body in chunks.
    test.skipIf(runtime === 'next')('a success that is no stream keeps its length', async () => {
      const { headers } = await send(`/${prefix}/text`, { headers: { 'accept-encoding': 'identity' } });
      expect(headers.get('content-length')).toBe('3');
    });

    test('an event stream that fails ends with its problem', async () => {
      const text = await (await send(`/${prefix}/events`)).text();
      const [, data] = /^data: 1\n\nevent: error\ndata: (.*)\n\n$/.exec(text);
      expect(await logged()).toMatchObject([{ problem: { instance: JSON.parse(data).instance } }]);
    });

    test('every report of a slow hook arrives', async () => {
      const fail = async () =>
        (await (await send(`/${prefix}/bug`, { headers: { 'x-tracker': originOf(tracker) } })).json()).instance;
      const instances = await Promise.all(Array.from({ length: 10 }, fail));
      await expect
        .poll(() => instances.filter((instance) => reports.includes(instance)).length, { timeout: 10_000 })
        .toBe(10);
      expect(await logged()).toHaveLength(10);
    });

    // workerd's error says only "Network connection lost."
    test.skipIf(runtime === 'workerd')('a refused fetch names its host', async () => {
      const closed = http.createServer();
      await once(closed.listen(0, '127.0.0.1'), 'listening');
      const origin = originOf(closed);
      await once(closed.close(), 'close');
      await send(`/${prefix}/call`, { body: `${origin}/items?key=hunterlemon` });
      const lines = await logged();
      expect(lines).toMatchObject([{ problem: { status: 502 }, upstream: { host: new URL(origin).host } }]);
      expect(JSON.stringify(lines)).not.toContain('hunterlemon');
    });

    // Miniflare's proxy does not pass a disconnection on to the Worker.
    test.skipIf(runtime === 'workerd')('a client that leaves is a 499', async () => {
      const client = new AbortController();
      const sent = send(`/${prefix}/wait`, { signal: client.signal }).catch(() => {});
      await expect.poll(() => host.lines, { timeout: 10_000 }).toEqual([{ waiting: true }]);
      client.abort();
      await sent;
      await expect.poll(() => host.lines.length, { timeout: 10_000 }).toBe(2);
      expect(await logged()).toMatchObject([{ waiting: true }, { problem: { status: 499 } }]);
    });
  });

  describe.runIf(runtime === 'next')('what Next throws and routes', () => {
    const get = (path, headers) => send(path, { method: 'GET', headers });

    test('redirect(), notFound() and the end of a prerender pass through', async () => {
      for (const id of ['moved', 'wrapped']) {
        const { status, headers } = await get(`/items/${id}`);
        expect([status, headers.get('location')]).toEqual([307, '/items/1']);
      }
      expect((await get('/items/missing')).status).toBe(404);
      expect(await (await get('/items/1')).json()).toEqual({ id: '1', path: '/items/1' });
      expect(await (await get('/revalidated', { 'x-name': 'a' })).json()).toBe('a');
      expect(await logged()).toEqual([]);
    });

    test('a catch-all route and an exported method give problems', async () => {
      expect((await (await get('/api/a/b')).json()).code).toBe('route_not_found');
      expect((await send('/items/1', { method: 'DELETE' })).headers.get('allow')).toBe('GET, HEAD');
      expect(await logged()).toHaveLength(2);
    });

    test('the catch-all covers every method', async () => {
      const methods = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS'];
      for (const method of methods) await send('/api/a', { method });
      expect((await logged()).map(({ http, problem }) => [http.method, problem.code])).toEqual(
        methods.map((method) => [method, 'route_not_found']),
      );
    });

    test("a bug's stack names the source", async () => {
      await send('/price', { body: '{}' });
      const [{ err }] = await logged();
      expect(err.stack).not.toContain('webpack://next');
      expect(err.stack.split('\n')[1]).toContain(` ${join(folder, 'next/app/price/route.js')}:5:`);
    });

    test('a cached route that fails logs its own error, and keeps its last good response', async () => {
      writeFileSync(join(folder, 'next/feed-is-empty'), '');
      const own = () => host.lines.filter(({ http }) => http?.route === '/rates');
      await expect
        .poll(async () => [await (await get('/rates')).json(), own().length > 0], { timeout: 10_000, interval: 500 })
        .toEqual([{ rate: 1 }, true]);
      expect(own()[0].err.message).toBe('The rates feed is empty, password=[redacted]');
      expect(host.stderr()).not.toContain('CANARY');
      await logged();
    });

    test('one that fails in the build is logged, and becomes dynamic', async () => {
      const { stdout, stderr } = host.built;
      expect([stdout.includes('No feed, password=[redacted]'), (stdout + stderr).includes('CANARY')]).toEqual([
        true,
        false,
      ]);
      expect((await (await get('/broken-in-build')).json()).status).toBe(500);
      await logged();
    });

    test('Next prints the raw error beside the line from onRequestError', async () => {
      await send('/unwrapped');
      await expect.poll(() => host.lines.map(({ err }) => err.message)).toContain('Not wrapped, password=[redacted]');
      await expect.poll(host.stderr).toContain('RAW_s3cret');
    });

    // This one is last, because it stops the server.
    test("with after(), Next waits for a hook's report before it stops", async () => {
      const { instance } = await (await send('/tracked')).json();
      await host.stop('SIGTERM');
      expect(reports).toContain(instance);
    });
  });
});
