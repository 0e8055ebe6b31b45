// Runs the tests, type tests and examples of the last release against today's source.
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { COMMIT, CORRECTED } from './release.js';

const root = join(import.meta.dirname, '../..');
const scratch = mkdtempSync(join(tmpdir(), 'errmatch-released-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

const archive = execFileSync('git', ['archive', COMMIT, 'test', 'examples'], { cwd: root, maxBuffer: 2 ** 26 });
execFileSync('tar', ['-x', '-C', scratch], { input: archive });
for (const name of ['src', 'adapters', 'package.json', 'tsconfig.json', 'vitest.config.ts']) {
  cpSync(join(root, name), join(scratch, name), { recursive: true });
}
symlinkSync(join(root, 'node_modules'), join(scratch, 'node_modules'));

// A test that imports a source file, or reads the source as text, is about the internals and not about the API.
const isInternal = (text) => /from '(\.\.\/)+(src|adapters)\/|getSourceFiles\(/.test(text);
for (const name of readdirSync(join(scratch, 'test'), { recursive: true })) {
  const file = join(scratch, 'test', name);
  if (!/\.test(-d)?\.ts$/.test(name) || !isInternal(readFileSync(file, 'utf8'))) continue;
  console.log(`Left out, because it uses internals: test/${name}`);
  rmSync(file);
}

const run = (tool, ...args) =>
  spawnSync(join(root, 'node_modules/.bin', tool), args, { cwd: scratch, encoding: 'utf8' });
const problems = [];

const examples = run('tsc', '--noEmit');
if (examples.status !== 0) problems.push(`The examples do not compile:\n${examples.stdout}`);

const vitest = run('vitest', 'run', '--reporter=json', '--reporter=dot', '--outputFile=results.json');
const { testResults, numPassedTests } = JSON.parse(readFileSync(join(scratch, 'results.json'), 'utf8'));
const failures = testResults.flatMap(({ name, status, message, assertionResults }) => {
  const file = relative(scratch, name);
  const failed = assertionResults
    .filter((result) => result.status === 'failed')
    .map((result) => ({ name: `${file}: ${result.fullName}`, message: result.failureMessages[0] }));
  return status === 'failed' && failed.length === 0 ? [{ name: file, message }] : failed;
});

for (const { name, message } of failures) {
  const reason = CORRECTED.find(({ test }) => test.test(name))?.reason;
  if (reason) console.log(`Corrected: ${name}\n  ${reason}`);
  else problems.push(`${name}\n${message}`);
}
for (const { test } of CORRECTED) {
  if (!failures.some(({ name }) => test.test(name)))
    problems.push(`${test} is listed as corrected, but nothing fails.`);
}
if (/Unhandled (Error|Rejection)/.test(vitest.stdout + vitest.stderr)) problems.push(vitest.stderr);

for (const problem of problems) console.error(`\nFAIL ${problem}`);
console.log(`${numPassedTests} passed, ${problems.length} failed`);
process.exitCode = problems.length > 0 || numPassedTests === 0 ? 1 : 0;
