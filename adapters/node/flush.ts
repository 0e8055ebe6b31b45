import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from '../../src/errors/logger.js';
import { read } from '../../src/support/read.js';
import { isBusy, keepFromBlocking, streamsOf } from './internals.js';

/** How long, in milliseconds, a destination may take to flush before the process goes on without it. */
const PATIENCE = 2000;

/** Calls `write`, and waits for its lines to leave the process. The result says whether they did. */
export async function writeAndFlush(logger: Logger, write: () => void): Promise<boolean> {
  const deadline = Date.now() + PATIENCE;
  const streams = streamsOf(logger);
  let hasFailed = false;
  const onError = (): void => {
    hasFailed = true;
  };
  for (const stream of streams) (stream as Partial<NodeJS.EventEmitter>).on?.('error', onError);
  const restorers = streams.map((stream) => keepFromBlocking(stream, deadline));
  write();

  let isFlushed = typeof read(logger, 'flush') !== 'function';
  try {
    (logger as { flush?(done: () => void): void }).flush?.(() => {
      isFlushed = true;
    });
  } catch {
    isFlushed = true;
  }
  // A stream reports a failed write on the next tick.
  await new Promise((resolve) => process.nextTick(resolve));
  const isBroken = (): boolean => hasFailed || streams.some((stream) => read(stream, 'errored'));
  const isWritten = (): boolean => isFlushed && !streams.some(isBusy);
  while (!isWritten() && Date.now() < deadline) await sleep(5);
  if (!isWritten() || isBroken()) return false;
  for (const restore of restorers) restore?.();
  return true;
}
