import { fork } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';

/** Starts a child that has logged more than a pipe holds, while nothing was reading. */
async function flooded(count, ending) {
  const child = fork('test/support/flooding.ts', [count, ending], {
    execArgv: ['--import', 'tsx'],
    stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
  });
  onTestFinished(() => child.kill('SIGKILL'));
  const exited = once(child, 'exit');
  await once(child, 'message');
  const lines = async () =>
    (await text(child.stdout))
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
  return { child, exited, lines };
}

test.each([
  ['no handler', [null, 'SIGTERM']],
  ['own handler', [7, null]],
])('SIGTERM with %s ends the process as it would have, and no line is lost', async (ending, exit) => {
  const { child, exited, lines } = await flooded(1000, ending);
  child.kill('SIGTERM');
  expect([(await lines()).length, await exited]).toEqual([1000, exit]);
});

test('a blocked stdout keeps a bounded backlog, and the dropped lines are counted', async () => {
  const { child, lines } = await flooded(6000, 'exit');
  child.send('end');
  const all = await lines();
  const { dropped } = all.at(-1);
  expect([dropped > 1000, all.length - 1 + dropped]).toEqual([true, 6000]);
});

test.each(['crash', 'crash with pino'])(
  'a %s exits although stdout is blocked, and says why on stderr',
  async (ending) => {
    const { child, exited } = await flooded(1000, ending);
    const stderr = text(child.stderr);
    child.send('end');
    expect([await exited, JSON.parse(await stderr).err.message]).toEqual([[1, null], 'the crash']);
  },
);
