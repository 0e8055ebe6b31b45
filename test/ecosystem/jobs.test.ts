import 'reflect-metadata';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import http from 'node:http';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ScheduleModule } from '@nestjs/schedule';
import axios from 'axios';
import { DelayedError, Queue } from 'bullmq';
import { transformSync } from 'esbuild';
import { afterAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { handler, raise, SECRET } from '../support/recording.js';
import { listen } from '../support/server.js';
import { blocksUnder, snippetFolder } from './guides.js';
import { service, stopServices } from './specimens/harness/services.js';

const save = snippetFolder();
const patiently = (read) => expect.poll(read, { timeout: 30_000 });
afterAll(stopServices);

describe('BullMQ', () => {
  let queues = 0;

  async function start(isSafeToRepeat, work) {
    const { errors, lines } = handler();
    vi.stubGlobal('errors', errors);
    const { RETRIES, startWorker } = await import(save(blocksUnder('jobs.md', 'bullmq')[0]));
    const { config: connection } = await service('redis');
    const queue = new Queue(`queue-${queues++}`, { connection });
    const worker = startWorker(queue.name, work, { connection, isSafeToRepeat });
    onTestFinished(() => Promise.all([worker.close(true), queue.close()]));
    const { id } = await queue.add('send', {}, RETRIES);
    const reaches = (state) => patiently(() => queue.getJobState(id)).toBe(state);
    return { lines, worker, reaches, job: () => queue.getJob(id) };
  }

  /** Work that calls a service, which gives these replies in turn and then succeeds. */
  async function calling(...replies) {
    const { origin } = await listen(
      http.createServer((_req, res) => res.writeHead(...(replies.shift() ?? [200])).end()),
    );
    return async () => void (await axios.post(`${origin}/send?key=${SECRET}`, {}, { proxy: false }));
  }

  test('an outage is tried again, with a line for the attempt', async () => {
    const { lines, reaches, job } = await start(true, await calling([503]));
    await reaches('completed');
    expect([(await job()).attemptsMade, lines]).toMatchObject([
      2,
      [{ context: { jobId: '1', attempt: 1 }, upstream: { status: 503 } }],
    ]);
  });

  test("the other service's Retry-After is honoured", async () => {
    const { reaches, job } = await start(true, await calling([429, { 'retry-after': '30' }]));
    await reaches('delayed');
    expect((await job()).delay).toBe(30_000);
  });

  test.each([
    ['a refused login', true, () => calling([401])],
    ['a bug', true, () => async () => raise(new TypeError(`No price, password=${SECRET}`))],
    ['an outage, if the work is unsafe to repeat', false, () => calling([503])],
  ])('%s is not tried again, and Redis has no secret', async (_, isSafeToRepeat, makeWork) => {
    const { lines, reaches, job } = await start(isSafeToRepeat, await makeWork());
    await reaches('failed');
    const failed = await job();
    expect([failed.attemptsMade, failed.failedReason]).toEqual([1, lines[0].problem.code]);
    expect(JSON.stringify([failed, lines])).not.toContain(SECRET);
  });

  test('a job that delays itself has not failed', async () => {
    const { lines, reaches } = await start(false, async (job, token) => {
      await job.moveToDelayed(Date.now() + 60_000, token);
      throw new DelayedError();
    });
    await reaches('delayed');
    expect(lines).toEqual([]);
  });

  test.each([
    [true, 'completed', 1],
    [false, 'failed', 0],
  ])('after its worker died, a job with isSafeToRepeat: %s is %s', async (isSafeToRepeat, state, repeats) => {
    vi.stubGlobal('errors', handler().errors);
    // The same worker, except that it notices a dead one in less than 30 seconds.
    const quick = blocksUnder('jobs.md', 'bullmq')[0].replace(
      '    connection,\n',
      '$& lockDuration: 500, stalledInterval: 200,\n',
    );
    const { RETRIES, startWorker } = await import(save(quick));
    const { config: connection } = await service('redis');
    const queue = new Queue(`queue-${queues++}`, { connection });
    const { id } = await queue.add('pay', {}, RETRIES);
    const work = vi.fn(async () => {});
    const dying = await new Promise((resolve) => {
      const worker = startWorker(queue.name, () => new Promise(() => resolve(worker)), { connection, isSafeToRepeat });
    });
    await dying.close(true);
    const next = startWorker(queue.name, work, { connection, isSafeToRepeat });
    onTestFinished(() => Promise.all([next.close(true), queue.close()]));
    await patiently(() => queue.getJobState(id)).toBe(state);
    expect(work).toHaveBeenCalledTimes(repeats);
  });
});

test.each([
  ['the recipe logs the error, and Nest prints nothing', (code) => code, 'errmatch'],
  [
    'without it, Nest prints the error as it is',
    (code) => code.replace(/reporting\('invoices', .*\)/, 'sendInvoices()'),
    'nest',
  ],
])('@Cron: %s', async (_, edit, who) => {
  const { errors, lines } = handler();
  vi.stubGlobal('errors', errors);
  vi.stubGlobal('sendInvoices', () => Promise.reject(new Error(`No mail, password=${SECRET}`)));
  const source = edit(blocksUnder('jobs.md', "nest's @cron methods")[0]).replace('0 3 * * *', '* * * * * *');
  const { code } = transformSync(source, {
    loader: 'ts',
    tsconfigRaw: { compilerOptions: { experimentalDecorators: true } },
  });
  const { InvoiceTasks } = await import(save(code, 'mjs'));
  class App {}
  Module({ imports: [ScheduleModule.forRoot()], providers: [InvoiceTasks] })(App);
  const printed = [];
  const app = await NestFactory.createApplicationContext(App, {
    logger: { log() {}, warn() {}, error: (error) => printed.push(error) },
  });
  await patiently(() => lines.length + printed.length).toBeGreaterThan(0);
  await app.close();
  expect([lines[0], printed[0]]).toMatchObject(
    who === 'nest'
      ? [undefined, { message: `No mail, password=${SECRET}` }]
      : [{ context: { job: 'invoices' }, err: { message: 'No mail, password=[redacted]' } }, undefined],
  );
});

test('the logger that would rather lose lines keeps working while nobody reads stdout', async () => {
  const flood = `
    for (let n = 0; n < 3000; n++) {
      errors.report(new Error('x'.repeat(2000)));
      await new Promise(setImmediate);
    }
    process.send(droppedLines);`;
  const file = save(blocksUnder('logs.md', 'the default logger')[0] + flood, 'mts');
  const cwd = new URL('../..', import.meta.url).pathname;
  const child = fork(file, { cwd, execArgv: ['--import', 'tsx'], stdio: ['ignore', 'pipe', 'inherit', 'ipc'] });
  onTestFinished(() => child.kill('SIGKILL'));
  const [dropped] = await once(child, 'message');
  expect(dropped).toBeGreaterThan(2000);
});
