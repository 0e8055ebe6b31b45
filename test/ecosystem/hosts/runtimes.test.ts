import { execFile } from 'node:child_process';
import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { promisify } from 'node:util';
import { build } from 'esbuild';
import { Miniflare } from 'miniflare';
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { bin, here, installErrmatch, root, scratch, startProcess } from './support.js';

const folder = scratch('runtimes');

beforeAll(async () => {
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

async function startNext() {
  const cwd = join(folder, 'next');
  const config = { turbopack: { root }, outputFileTracingRoot: root, experimental: { cpus: 1 } };
  writeFileSync(join(cwd, 'next.config.mjs'), `export default ${JSON.stringify(config)};`);
  await promisify(execFile)(bin('next'), ['build'], { cwd, env: { ...process.env, NODE_ENV: 'production' } });
  return startProcess(bin('next'), ['start', '--hostname', '127.0.0.1', '--port', '0'], cwd);
}

const RUNTIMES = {
  bun: () => startProcess(bin('bun'), ['--no-install', 'bun.js'], folder),
  deno: () =>
    startProcess(
      bin('deno'),
      [
        'run',
        '--node-modules-dir=manual',
        '--no-lock',
        '--allow-net=127.0.0.1',
        '--allow-env',
        '--allow-sys',
        '--allow-read',
        'deno.js',
      ],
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
  });
});
