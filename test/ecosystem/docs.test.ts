import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import * as Sentry from '@sentry/node';
import { httpError } from 'errmatch';
import { register } from 'prom-client';
import ts from 'typescript';
import { afterAll, expect, test } from 'vitest';
import { outcome } from '../support/recording.js';

const root = join(import.meta.dirname, '../..');
const folder = join(import.meta.dirname, 'snippets');
const pages = ['README.md', 'CONTRIBUTING.md', ...readdirSync(join(root, 'docs')).map((name) => `docs/${name}`)];
const textOf = (page) => readFileSync(join(root, page), 'utf8');
const blocksOf = (page, language) =>
  Array.from(textOf(page).matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, 'gms')), ([, code]) => code);

afterAll(() => rmSync(folder, { recursive: true, force: true }));

function save(name, code) {
  mkdirSync(folder, { recursive: true });
  const file = join(folder, `${name.replace(/\W/g, '-')}.ts`);
  writeFileSync(file, `${code}\nexport {};\n`);
  return file;
}

function compile(files) {
  const { options } = ts.parseJsonConfigFileContent(JSON.parse(textOf('tsconfig.json')), ts.sys, root);
  // The same copies as the source sees, not this folder's.
  const shared = { fastify: ['./node_modules/fastify/fastify.d.ts'], zod: ['./node_modules/zod/index.d.ts'] };
  const program = ts.createProgram([...files, join(import.meta.dirname, 'prelude.d.ts')], {
    ...options,
    noUnusedLocals: false,
    paths: { ...options.paths, ...shared },
  });
  return ts
    .getPreEmitDiagnostics(program)
    .map(({ file, messageText }) => `${file?.fileName}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`);
}

test('every TypeScript snippet compiles', () => {
  const files = pages.flatMap((page) => blocksOf(page, 'ts').map((code, at) => save(`${page}-${at}`, code)));
  expect([files.length > 25, compile(files)]).toEqual([true, []]);
});

test('every link leads somewhere', () => {
  const anchorsOf = (page) =>
    Array.from(textOf(page).matchAll(/^#+ (.*)/gm), ([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = pages.flatMap((page) =>
    Array.from(textOf(page).matchAll(/\]\((?!https:)([^)#]*)#?([^)]*)\)/g)).flatMap(([link, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      return existsSync(join(root, target)) && (!anchor || anchorsOf(target).includes(anchor))
        ? []
        : `${page}: ${link}`;
    }),
  );
  expect(broken).toEqual([]);
});

test("the README's snippet gives the response and the log line that it shows", () => {
  const request = `const server = app.listen(0, '127.0.0.1', async () => {
    console.log(await (await fetch('http://127.0.0.1:' + server.address().port + '/buy/mouse', { method: 'POST' })).text());
    server.close();
  });`;
  const file = save('run', blocksOf('README.md', 'ts')[0].replace('app.listen(3000);', request));
  const printed = execFileSync(process.execPath, ['--import', 'tsx', file], { cwd: root, encoding: 'utf8' });
  const real = printed
    .replace(/urn:uuid:[\w-]+/g, 'urn:uuid:6f1c…')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  const shown = blocksOf('README.md', 'json').map((block) => JSON.parse(block));
  expect(real.map(({ time, pid, hostname, ...rest }) => rest).sort((a, b) => (a.level ?? 0) - (b.level ?? 0))).toEqual(
    shown,
  );
});

test('and the compile error that it shows', () => {
  const file = save('uncovered', blocksOf('README.md', 'ts')[0].replace('ok({ item })', 'err(new CardDeclined())'));
  expect(compile([file])).toEqual([expect.stringContaining(blocksOf('README.md', 'text')[0].trim())]);
});

const recipe = (name) =>
  import(
    save(
      name,
      blocksOf('docs/logs.md', 'ts').find((code) => code.includes(`function ${name}`)),
    )
  );

test('the Sentry recipe sends a 5xx, and no 4xx', async () => {
  const events = [];
  const transport = () => ({
    send: async ([, [[, event]]]) => ({ statusCode: events.push(event) && 200 }),
    flush: async () => true,
  });
  Sentry.init({ dsn: 'http://key@127.0.0.1/1', transport, defaultIntegrations: false, skipOpenTelemetrySetup: true });
  const { toSentry } = await recipe('toSentry');
  outcome(httpError(404), { onError: toSentry });
  const { log } = outcome(new Error('a bug'), { onError: toSentry });
  await Sentry.flush();
  expect(events).toMatchObject([
    {
      fingerprint: [log.problem.fingerprint],
      tags: { instance: log.problem.instance },
      exception: { values: [{ value: 'a bug' }] },
    },
  ]);
});

test('the prom-client recipe counts by route', async () => {
  const { countFailure } = await recipe('countFailure');
  for (const id of [1, 2])
    outcome(httpError(404), { onError: countFailure }, { method: 'GET', url: `/items/${id}`, route: '/items/:id' });
  expect(await register.metrics()).toContain('http_failures_total{route="/items/:id",status="404",code="not_found"} 2');
});
