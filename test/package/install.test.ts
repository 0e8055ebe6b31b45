import { copyFileSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { root, run, tool } from './scratch.js';

const scratch = mkdtempSync(join(tmpdir(), 'errmatch-'));
const FRAMEWORKS = ['express', 'fastify', 'koa'];

const sources = { git: `git+file://${root}` };
beforeAll(() => {
  run(root, 'npm', 'pack', '--pack-destination', scratch);
  sources.tarball = join(scratch, readdirSync(scratch)[0]);
});
afterAll(() => rmSync(scratch, { recursive: true }));

test('publint and arethetypeswrong find nothing', () => {
  // It suggests `imports` in place of `browser`, but the CommonJS build has a package.json of its own, which hides that field.
  expect(run(root, tool('publint'), 'run', sources.tarball, '--strict', '--level', 'warning')).toContain('All good');
  expect(run(root, tool('attw'), sources.tarball)).toContain('No problems found');
});

// npm warns about `prepare`. It runs `prepublish` in a git dependency's clone too, and does not warn about that.
test('the tarball installs with no warning', () => {
  const app = mkdtempSync(join(scratch, 'app-'));
  writeFileSync(join(app, 'package.json'), '{ "private": true }');
  expect(run(app, 'sh', '-c', `npm install --no-audit --prefer-offline "${sources.tarball}" 2>&1`)).not.toMatch(/warn/);
});

test('the example of three services runs from the tarball, as the manual says', () => {
  const app = mkdtempSync(join(scratch, 'app-'));
  writeFileSync(join(app, 'package.json'), '{ "private": true }');
  const [, commands] = /```sh\n(npm install express.*?)```/s.exec(readFileSync(join(root, 'docs/services.md'), 'utf8'));
  run(app, 'npm', 'install', '--no-audit', '--prefer-offline', sources.tarball);
  expect(run(app, 'sh', '-ec', commands)).toMatch(/got 409.*got 502.*stock: POST \/holds 500/s);
});

test.each([
  ['tarball', 'express.cts', 'express@4 @types/express@4', 'commonjs'],
  ['tarball', 'express.cts', 'express@5 @types/express@5', 'node16'],
  ['tarball', 'fastify.mts', 'fastify@4', 'nodenext'],
  ['tarball', 'koa.mts', 'koa@2 @types/koa@2', 'nodenext'],
  ['git', 'fastify.mts', 'fastify@5', 'nodenext'],
])('from the %s, %s compiles and runs with only %s (module: %s)', (source, file, packages, module) => {
  const app = mkdtempSync(join(scratch, 'app-'));
  writeFileSync(join(app, 'package.json'), '{ "private": true }');
  copyFileSync(join(import.meta.dirname, 'apps', file), join(app, file));
  run(
    app,
    'npm',
    'install',
    '--no-audit',
    '--prefer-offline',
    sources[source],
    '@types/node@20',
    ...packages.split(' '),
  );
  expect(readdirSync(join(app, 'node_modules')).filter((name) => FRAMEWORKS.includes(name))).toEqual([
    file.split('.')[0],
  ]);

  run(
    app,
    tool('tsc'),
    file,
    '--strict',
    '--declaration',
    '--esModuleInterop',
    '--target',
    'es2022',
    '--module',
    module,
  );
  const printed = run(app, process.execPath, file.replace(/ts$/, 'js'))
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  const body = printed.find((line) => line.type);
  expect(body).toMatchObject({ status: 409, code: 'sold', id: '7' });
  expect(printed.filter((line) => line.level)).toMatchObject([{ level: 40, problem: { instance: body.instance } }]);
});
