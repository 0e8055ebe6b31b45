import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { SpanKind, SpanStatusCode } from '@opentelemetry/api';
import { buildSync, transformSync } from 'esbuild';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { SECRET } from '../support/recording.js';

const programs = join(import.meta.dirname, 'tracing');
const built = mkdtempSync(join(programs, 'built-'));
const page = readFileSync(join(import.meta.dirname, '../../docs/tracing.md'), 'utf8');
const recipe = (words) =>
  Array.from(page.matchAll(/^```ts\n(.*?)^```/gms), ([, code]) => code).find((code) => code.includes(words));

let saved = 0;
function save(code) {
  const file = join(built, `recipe-${saved++}.mjs`);
  writeFileSync(file, transformSync(code, { loader: 'ts' }).code);
  return pathToFileURL(file).href;
}

beforeAll(() => {
  // Only errmatch is bundled. The instrumentations must see the frameworks being loaded.
  buildSync({
    entryPoints: ['otel.mjs', 'sentry.mjs'].map((name) => join(programs, name)),
    tsconfig: join(import.meta.dirname, '../../tsconfig.json'),
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
    outdir: built,
  });
});
afterAll(() => rmSync(built, { recursive: true, force: true }));

async function start(program, setup, env) {
  const SETUP = save(setup);
  const { stdout } = await promisify(execFile)(process.execPath, ['--import', SETUP, join(built, program)], {
    env: { SECRET, SETUP, ...env },
    maxBuffer: 2 ** 26,
    timeout: 60_000,
  });
  return JSON.parse(stdout);
}

/** The paths of the strings that have the secret. */
const leaksIn = (value, path = '') =>
  typeof value === 'object' && value !== null
    ? Object.entries(value).flatMap(([key, inner]) => leaksIn(inner, `${path}/${key}`))
    : String(value).includes(SECRET)
      ? [path]
      : [];

const tracing = recipe('// tracing.ts');

describe.each([
  ['Express', 'express', tracing],
  ['Koa', 'koa', tracing],
  ['Fastify', 'fastify', tracing],
  ['Fastify without the HTTP instrumentation', 'fastify', tracing.replace('new HttpInstrumentation(),', '')],
])('OpenTelemetry on %s', (_title, FRAMEWORK, setup) => {
  let run;
  beforeAll(async () => {
    run = await start('otel.js', setup, { FRAMEWORK });
  });
  const resultOf = (name) => run.results.find((result) => result.name === name);
  const markedBy = ({ problem }) =>
    run.spans.filter((span) => span.attributes['errmatch.instance'] === problem.instance);

  test.each(['sync', 'async', 'reported'])('a 500 (%s) is on the server span, redacted', (name) => {
    const { line, body } = resultOf(name);
    expect(markedBy(line)).toMatchObject([
      {
        kind: SpanKind.SERVER,
        traceId: body.traceId,
        status: { code: SpanStatusCode.ERROR },
        attributes: {
          'http.route': `/${name}/:id`,
          'error.type': 'TypeError',
          'errmatch.fingerprint': line.problem.fingerprint,
        },
      },
    ]);
    expect(markedBy(line)[0].events.at(-1).attributes).toEqual({
      'exception.type': 'TypeError',
      'exception.message': 'No login with password=[redacted]',
      'exception.stacktrace': line.err.stack,
    });
    expect(line.trace_id).toBe(body.traceId);
  });

  test('a 402 has no exception, and only @fastify/otel makes it an error', () => {
    expect(markedBy(resultOf('declined').line)).toMatchObject([
      {
        kind: SpanKind.SERVER,
        attributes: { 'errmatch.code': 'card_declined' },
        status: { code: setup === tracing ? SpanStatusCode.UNSET : SpanStatusCode.ERROR },
        events: [],
      },
    ]);
  });

  test('an unknown route is on the server span', () => {
    const { line, body } = resultOf('unknown');
    expect(markedBy(line)).toMatchObject([{ kind: SpanKind.SERVER, traceId: body.traceId }]);
  });

  test('the line of a stream that fails has its trace id', () => {
    const { line } = resultOf('stream');
    const span = run.spans.find(
      ({ kind, attributes }) => kind === SpanKind.SERVER && attributes['url.path'] === '/stream/7',
    );
    expect(line).toMatchObject({ http: { sentStatus: 200 }, trace_id: span.traceId });
    expect(markedBy(line)).toEqual(setup === tracing ? [span] : []);
  });

  test('without the hook, the trace id is in the line and not in the body', () => {
    const { line, body } = run.withoutHook;
    expect(run.spans.map(({ traceId }) => traceId)).toContain(line.trace_id);
    expect(body).not.toHaveProperty('traceId');
  });

  test('no span has the secret', () => {
    expect(leaksIn(run.spans)).toEqual([]);
  });
});

test('without the processor, the instrumentation exports the secret', async () => {
  const { spans } = await start('otel.js', tracing.replace('[removeOriginalErrors, ', '['), { FRAMEWORK: 'express' });
  expect(leaksIn(spans)).not.toEqual([]);
});

const inMemory = (code) => code.replace("'@sentry/node'", "'../sentry-in-memory.mjs'");
const withSentry = (setup, FRAMEWORK) =>
  start('sentry.js', inMemory(setup), {
    SENTRY_DSN: 'http://fake@127.0.0.1/1',
    HOOK: save(recipe('function toSentry')),
    FRAMEWORK,
  });
const eventsOf = ({ items }) => items.filter(({ type }) => type === 'event').map(({ payload }) => payload);

describe.each(['express', 'fastify', 'koa'])('Sentry on %s', (FRAMEWORK) => {
  test.each([
    ['off', recipe('Sentry.init').replace('tracesSampleRate: 1,', '')],
    ['on', recipe('Sentry.init')],
  ])('with tracing %s, each 500 is reported once and redacted, and no 4xx is', async (state, setup) => {
    const run = await withSentry(setup, FRAMEWORK);
    expect(run.lines.map(({ problem }) => problem.status)).toEqual([402, 500, 500, 500, 500, 404]);
    const events = eventsOf(run);
    expect(events).toHaveLength(4);
    for (const { problem } of run.lines.slice(1, 5)) {
      expect(events.find(({ tags }) => tags?.instance === problem.instance)).toMatchObject({
        fingerprint: [problem.fingerprint],
        tags: { code: problem.code },
        request: { method: 'POST' },
        exception: {
          values: [
            { value: 'token=[redacted]' },
            { type: 'TypeError', value: 'No login with password=[redacted]', mechanism: { handled: true } },
          ],
        },
      });
    }
    // With tracing on, the framework's own spans are among what is searched for the secret.
    expect(new RegExp(`"auto\\.http\\.(otel\\.)?${FRAMEWORK}"`).test(JSON.stringify(run.items))).toBe(state === 'on');
    expect(leaksIn(run.items)).toEqual([]);
  });
});

test('without the options, Sentry reports the 402, the original error and the request', async () => {
  const setup = "import * as Sentry from '@sentry/node'; Sentry.init({ tracesSampleRate: 1 });";
  const events = eventsOf(await withSentry(setup, 'fastify'));
  expect(events.map(({ exception }) => exception.values.at(-1).value)).toContain(`Declined for password=${SECRET}`);
  expect(leaksIn(events.map(({ request }) => request))).not.toEqual([]);
});
