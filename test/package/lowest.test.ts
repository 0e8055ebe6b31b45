// The lowest versions that docs/options.md promises.
import {
  copyFileSync,
  cpSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { root, run, tool } from './scratch.js';

const textOf = (path) => readFileSync(join(root, path), 'utf8');
const blockOf = (page, language, at = 0) =>
  [...textOf(page).matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, 'gms'))][at][1];
const LOWEST = Array.from(
  textOf('docs/options.md').matchAll(/^\| `(\S+)` \| ([\d., ]+) \|$/gm),
  ([, name, versions]) => [name, versions.split(', ')],
);

const scratch = mkdtempSync(join(tmpdir(), 'errmatch-lowest-'));
afterAll(() => rmSync(scratch, { recursive: true }));

function install(folder, ...packages) {
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'package.json'), '{ "private": true }');
  run(
    folder,
    'npm',
    'install',
    '--no-audit',
    '--prefer-offline',
    '--legacy-peer-deps',
    '--ignore-scripts',
    ...packages,
  );
}

test.each(LOWEST)('the peer range of %s starts at %j', (name, versions) => {
  const range = JSON.parse(textOf('package.json')).peerDependencies[name];
  expect(range.match(/[\d.]+/g).map((start) => `${start}.0.0`.split('.', 3).join('.'))).toEqual(versions);
});

/** Runs tests in a copy of the project, in which these packages hide the project's own. */
function testWith(name, specs, tests, ...flags) {
  const copy = join(scratch, name, 'lowest');
  install(copy, ...specs);
  symlinkSync(join(root, 'node_modules'), join(copy, '../node_modules'));
  for (const path of [
    'src',
    'docs',
    'adapters',
    'test/support',
    'package.json',
    'tsconfig.json',
    'vitest.config.ts',
    ...tests,
  ]) {
    cpSync(join(root, path), join(copy, path), { recursive: true });
  }
  return run(copy, tool('vitest'), 'run', ...flags, '--typecheck.enabled=false', '--reporter=dot');
}

test('the behaviour tests pass on the lowest frameworks', () => {
  // The tests call an older major `express4`.
  const specs = LOWEST.filter(([name]) => name !== 'hono').flatMap(([name, versions]) =>
    versions.map((version, at) =>
      at === versions.length - 1 ? `${name}@${version}` : `${name}${version[0]}@npm:${name}@${version}`,
    ),
  );
  const tests = ['test/adapters/behaviour.test.ts', 'test/routes/sockets.test.ts'];
  expect(testWith('frameworks', specs, tests, '-t', '^(?!hono )')).toMatch(/\d{3} passed/);
});

test.each(new Map(LOWEST).get('hono'))('the behaviour tests pass on Hono %s', (version) => {
  const selected = '^hono (?!.*a header that cannot be sent)'; // docs/limits.md describes it.
  const printed = testWith(`hono${version}`, [`hono@${version}`], ['test/adapters/behaviour.test.ts'], '-t', selected);
  expect(printed).toMatch(/\d{2} passed/);
});

test("Nest's tests pass on the lowest Nest, on both platforms", () => {
  const range = JSON.parse(textOf('package.json')).peerDependencies['@nestjs/common'];
  const version = `${range.match(/[\d.]+/)[0]}.0.0`.split('.', 3).join('.');
  const specs = ['common', 'core', 'platform-express', 'platform-fastify'].map((name) => `@nestjs/${name}@${version}`);
  // `differential` and `nest` have the `@Sse` routes.
  const tests = ['behaviour', 'nest', 'differential', 'harmless'].map((name) => `test/adapters/${name}.test.ts`);
  // This Nest begins an event stream before its first event, and passes a file's error on although the file handles it.
  const selected = '^(?!.*(before its first event|own error handler stays)).*nest-(express|fastify)';
  expect(testWith('nest', specs, tests, '-t', selected)).toMatch(/\d{3} passed/);
});

// We read its matchers' types and symbols, which are not part of its stable API.
test.each(['lowest', 'newest'])('rules and their types work on the %s ts-pattern', (which) => {
  const range = JSON.parse(textOf('package.json')).dependencies['ts-pattern'];
  const tests = ['test/core/handle.test.ts', 'test/core/properties.test.ts', 'test/core/setup.test.ts'];
  const types = ['test/tsconfig.json', 'test/core/rules.test-d.ts', 'test/types/coverage.test-d.ts'];
  const spec = `ts-pattern@${which === 'lowest' ? range.slice(1) : range}`;
  expect(testWith(which, [spec], [...tests, ...types])).toMatch(/\d{2} passed/);
  run(join(scratch, which, 'lowest'), tool('tsc'), '-p', 'test/tsconfig.json');
});

const app = join(scratch, 'app');
beforeAll(() => {
  run(root, 'npm', 'pack', '--pack-destination', scratch);
  const tarball = readdirSync(scratch).find((name) => name.endsWith('.tgz'));
  install(
    app,
    join(scratch, tarball),
    'express4@npm:express@4.17.0',
    '@types/express@4',
    '@types/koa@2',
    '@types/node@20',
    'typescript54@npm:typescript@5.4.2',
    'typescript59@npm:typescript@5.9.2',
    'jest@28.0.0',
  );
});

test.each([
  ['typescript59', blockOf('README.md', 'ts', 1)],
  [
    'typescript54',
    `declare const app: import('express').Express;\ndeclare const errors: import('errmatch').ErrorHandler;\n${blockOf('docs/options.md', 'ts')}`,
  ],
])('%s compiles the snippet for it, and rejects each mistake', (compiler, snippet) => {
  writeFileSync(join(app, 'snippet.mts'), snippet);
  copyFileSync(join(import.meta.dirname, 'apps/types.mts'), join(app, 'types.mts'));
  const flags = '--noEmit --strict --skipLibCheck --types node --target es2022 --module nodenext'.split(' ');
  run(app, process.execPath, `node_modules/${compiler}/bin/tsc`, ...flags, 'snippet.mts', 'types.mts');
});

test("the client's results and a recording's lines can be exported from a library", () => {
  copyFileSync(join(import.meta.dirname, 'apps/declarations.mts'), join(app, 'declarations.mts'));
  const flags =
    '--declaration --emitDeclarationOnly --strict --skipLibCheck --types node --target es2022 --module nodenext';
  run(app, process.execPath, 'node_modules/typescript59/bin/tsc', ...flags.split(' '), 'declarations.mts');
  expect(readFileSync(join(app, 'declarations.d.mts'), 'utf8')).not.toMatch(/\bany\b/);
});

test('Jest needs no configuration', () => {
  copyFileSync(join(import.meta.dirname, 'apps/jest.cjs'), join(app, 'app.test.js'));
  run(app, process.execPath, 'node_modules/jest/bin/jest.js');
});
