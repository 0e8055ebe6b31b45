import http from 'node:http';
import { gzipSync } from 'node:zlib';
import { defineError, fetchResult, readProblem, shape } from 'errmatch/client';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { memoryUsed } from '../support/heap.js';
import { outcome, raise } from '../support/recording.js';
import { listen, serve } from '../support/server.js';

class Short extends defineError('short', {
  status: 409,
  data: z.strictObject({ by: z.number() }),
  headers: { 'retry-after': 7 },
}) {}
class Loose extends defineError('loose', { status: 401, data: shape() }) {}
const errors = [Short, Loose];
const PROBLEM = 'application/problem+json';

async function replying(status, type, body, headers) {
  const { origin } = await listen(
    http.createServer((_req, res) => res.writeHead(status, { 'content-type': type, ...headers }).end(body)),
  );
  return fetchResult(origin, { errors });
}

test("a server's errors arrive with their data", async () => {
  const { origin } = await serve('express', {
    routes: {
      'GET /short': () => raise(new Short({ by: 2 })),
      'GET /zod': () => z.object({ a: z.string() }).parse({}),
      'GET /ok': ({ send }) => send(1),
    },
  });
  expect((await fetchResult(`${origin}/short`, { errors })).error).toMatchObject({
    code: 'short',
    status: 409,
    data: { by: 2 },
    retryAfter: 7,
    problem: { instance: expect.any(String) },
  });
  expect((await readProblem(await fetch(`${origin}/zod`))).error).toMatchObject({
    code: 'validation_failed',
    data: { errors: [{ pointer: '#/a' }] },
  });
  expect(await (await fetchResult(`${origin}/ok`)).value.json()).toBe(1);
});

test.each([
  ['text/html', '<h1>Bad Gateway</h1>', { code: 'invalid_response', data: { text: '<h1>Bad Gateway</h1>' } }],
  [PROBLEM, '', { code: 'invalid_response' }],
  [PROBLEM, '{"title":', { code: 'invalid_response' }],
  [PROBLEM, '[]', { code: 'invalid_response' }],
  ['application/json', '{"error":"no"}', { code: 'invalid_response' }],
  [PROBLEM, '{"code":"short","by":"two"}', { code: 'unknown_problem' }],
  [PROBLEM, '{"code":"aborted"}', { code: 'unknown_problem' }],
  [`${PROBLEM}; charset=utf-8`, '{"type":"https://a.example/probs/short","by":1}', { code: 'short', data: { by: 1 } }],
  ['application/json', '{"title":"No","status":502}', { code: 'unknown_problem', message: 'No' }],
])('%s %s', async (type, body, expected) => {
  expect((await replying(502, type, body)).error).toMatchObject({ status: 502, ...expected });
});

test('members of the wrong type are ignored, and Retry-After may be a date', async () => {
  const headers = { 'retry-after': new Date(Date.now() + 3_600_000).toUTCString() };
  const { error } = await replying(
    503,
    PROBLEM,
    '{"type":1,"title":{},"status":"503","detail":"Later","code":7,"extra":1}',
    headers,
  );
  expect(error.data).toEqual({ type: 'about:blank', detail: 'Later', extra: 1 });
  expect(error.retryAfter).toBeCloseTo(3600, -2);
});

test.each(['-1', 'soon 5', ''])('a Retry-After of %j says nothing', async (text) => {
  const { error } = await replying(503, PROBLEM, '{}', { 'retry-after': text });
  expect([error.status, error.retryAfter]).toEqual([503, undefined]);
});

test('network failures and aborts', async () => {
  const { origin } = await listen(
    http.createServer((req, res) => req.url === '/cut' && res.writeHead(500).write('{', () => res.destroy())),
  );
  expect((await fetchResult(`${origin}/cut`)).error).toMatchObject({ code: 'network_error', status: 500 });
  expect((await fetchResult(new Request(origin, { signal: AbortSignal.abort('why') }))).error.code).toBe('aborted');
  const { error } = await fetchResult(origin, { signal: AbortSignal.timeout(20) });
  expect([error.code, outcome(error).status]).toEqual(['aborted', 504]);
});

test("passed on by a server, it is an upstream's failure", async () => {
  const { error } = await replying(401, PROBLEM, '{"code":"loose","secret":"CANARY"}', { 'x-request-id': 'theirs' });
  const { problem, log, line } = outcome(error);
  expect([error.code, problem.code]).toEqual(['loose', 'upstream_failed']);
  expect(log.upstream).toMatchObject({ status: 401, requestId: 'theirs' });
  expect(line).not.toContain('CANARY');
});

test("a listed code may not be one of the client's own", () => {
  expect(() => fetchResult('/', { errors: [defineError('aborted', { status: 409 })] })).toThrow(
    '"aborted" is one of the client\'s own',
  );
});

test('it bundles for a browser in under 6 KB, with neverthrow alone', async () => {
  const { outputFiles, metafile } = await build({
    entryPoints: ['src/client/index.ts'],
    bundle: true,
    minify: true,
    format: 'esm',
    platform: 'browser',
    write: false,
    metafile: true,
  });
  expect(gzipSync(outputFiles[0].contents).length).toBeLessThan(6000);
  expect(Object.keys(metafile.inputs).filter((file) => file.includes('node_modules'))).toEqual([
    expect.stringContaining('neverthrow'),
  ]);
});

test('an endless error body is not read to its end', async () => {
  const body = new ReadableStream({ pull: (controller) => controller.enqueue(new Uint8Array(1e6)) });
  const { error } = await readProblem(new Response(body, { status: 500, headers: { 'content-type': PROBLEM } }));
  expect([error.code, error.status]).toEqual(['invalid_response', 500]);
});

test('at most 1 MB of a failed reply is read, and its start is the excerpt', async () => {
  let sent = 0;
  function pull(controller) {
    sent += 65_536;
    controller.enqueue(new Uint8Array(65_536).fill(97));
  }
  const { error } = await readProblem(
    new Response(new ReadableStream({ pull }, { highWaterMark: 0 }), { status: 502 }),
  );
  expect([sent, error.data.text]).toEqual([2 ** 20 + 65_536, 'a'.repeat(1000)]);
});

test.each([
  ['/slow', 504],
  ['/cut', 502],
])('the line for %s names the call, and the error has no query string', async (path, status) => {
  const { origin } = await listen(http.createServer((req) => req.url.startsWith('/cut') && req.socket.destroy()));
  const url = `${origin}${path}?key=CANARY`;
  const init = () => ({ method: 'put', signal: AbortSignal.timeout(path === '/slow' ? 30 : 20_000) });
  for (const call of [
    () => fetchResult(url, init()),
    () => fetchResult(new URL(url), init()),
    () => fetchResult(new Request(url, init())),
  ]) {
    const { error } = await call();
    const { log, line } = outcome(error);
    expect(log).toMatchObject({ problem: { status }, upstream: { method: 'PUT', url: origin + path } });
    expect(line + JSON.stringify(error.request)).not.toContain('CANARY');
  }
});

test('an address in the query string is not taken for credentials', async () => {
  const { error } = await fetchResult('http://ann:pw@127.0.0.1:1?email=ann@corp.example', {
    signal: AbortSignal.abort(),
  });
  expect(error.request.url).toBe('http://127.0.0.1:1');
});

test.each([500, 200])('the error for a %i that is a large page keeps only its excerpt', async (status) => {
  const { origin } = await listen(
    http.createServer((req, res) => res.writeHead(status).end(`<p>${req.url}`.padEnd(900_000))),
  );
  const read = async (at) => (await fetchResult(`${origin}/${at}`, { response: z.any() })).error;
  await read(0);
  const before = memoryUsed();
  const kept = [];
  for (let at = 0; at < 30; at++) kept.push(await read(at));
  expect([(memoryUsed() - before) / kept.length < 300_000, kept[0].code]).toEqual([true, 'invalid_response']);
});
