import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';

function crash(destination, way) {
  const folder = mkdtempSync(join(tmpdir(), 'errmatch-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const file = join(folder, 'log');
  const { status, stdout, stderr } = spawnSync(
    process.execPath,
    ['--import', 'tsx', 'test/support/crashing.ts', destination, way, file],
    { encoding: 'utf8', timeout: 20_000 },
  );
  return {
    status,
    stderr,
    lines: (stdout || readFileSync(file, 'utf8'))
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
  };
}

test.each([
  ['stdout', 'throw', 'uncaughtException'],
  ['stdout', 'reject', 'unhandledRejection'],
  ['buffered', 'throw', 'uncaughtException'],
  ['worker', 'reject', 'unhandledRejection'],
  ['stream', 'throw', 'uncaughtException'],
  ['multistream', 'throw', 'uncaughtException'],
  ['noFatal', 'throw', 'uncaughtException'],
])('one fatal line reaches %s after a %s, and the exit code is 1', (destination, way, origin) => {
  expect(crash(destination, way)).toMatchObject({
    status: 1,
    lines: [
      { level: 60, context: { origin }, err: { message: 'crash 1', stack: expect.stringContaining('crashing.ts') } },
    ],
  });
});

test('if the logger throws, both errors go to stdout', () => {
  expect(crash('broken', 'throw').lines).toMatchObject([
    { err: { message: 'crash 1' }, faults: [{ during: 'logger', err: { message: 'the disk is full' } }] },
  ]);
});
