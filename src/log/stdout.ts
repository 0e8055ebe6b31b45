import { read } from '../support/read.js';

/** Above this backlog, a write waits for the reader, so that a slow reader slows the process down. */
const WAIT_ABOVE_BYTES = 256 * 1024;
/** Above this backlog, lines are dropped and counted. */
const DROP_ABOVE_BYTES = 8 * 2 ** 20;

// In milliseconds. A patience is how long to wait for a reader that takes nothing at all.
const PATIENCE = 1000;
const PATIENCE_AT_EXIT = 5000;
const RETRY_INTERVAL = 10;

const SIGNALS = ['SIGTERM', 'SIGINT', 'SIGHUP'] as const;

const sleep = (milliseconds: number): void =>
  void Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);

/**
 * A destination that writes each line before it returns, if the pipe has room. Otherwise the line waits in memory, and
 * is written before the process ends. A reader that stops does not stop the process.
 */
export class Stdout {
  private readonly pending: Uint8Array[] = [];
  private readonly encoder = new TextEncoder();
  /** The bytes that are not written yet. It has a stream's name for that, which the crash handler reads. */
  writableLength = 0;
  private dropped = 0;
  /** The reader has used up a write's patience, and has not caught up since. */
  private blocked = false;
  private retrying: NodeJS.Timeout | undefined;
  /** Whether to go on waiting. The crash handler sets a deadline with it, as it does on pino's own destination. */
  retryEAGAIN = (): boolean => true;

  constructor(
    private readonly writeSync: (bytes: Uint8Array) => number,
    private readonly onDropped: (count: number) => void,
  ) {}

  write(line: string): void {
    if (this.writableLength > DROP_ABOVE_BYTES) {
      this.dropped++;
      return;
    }
    const bytes = this.encoder.encode(line);
    this.pending.push(bytes);
    this.writableLength += bytes.length;
    const waits = !this.blocked && this.writableLength > WAIT_ABOVE_BYTES;
    if (!this.drain(waits ? PATIENCE : 0) && waits) this.blocked = true;
  }

  /** Writes until nothing is pending, or until its patience runs out. Returns whether it wrote everything. */
  private drain(patience: number): boolean {
    for (let waited = 0; this.pending.length > 0; ) {
      if (this.writeNext()) waited = 0;
      else if (waited++ < patience && this.retryEAGAIN()) sleep(1);
      else {
        this.startRetrying();
        return false;
      }
    }
    if (this.retrying) this.stopRetrying();
    return true;
  }

  /**
   * The listeners are added at the first backlog. They then stay, because removing one would lose a signal that has
   * arrived but has not been delivered yet.
   */
  private startRetrying(): void {
    if (this.retrying) return;
    this.retrying = setInterval(() => this.drain(0), RETRY_INTERVAL).unref();
    if (!process.listeners('exit').includes(this.onExit)) process.on('exit', this.onExit);
    for (const signal of SIGNALS) {
      if (!process.listeners(signal).includes(this.onSignal)) process.prependListener(signal, this.onSignal);
    }
  }

  private stopRetrying(): void {
    clearInterval(this.retrying);
    this.retrying = undefined;
    this.blocked = false;

    const { dropped } = this;
    this.dropped = 0;
    if (dropped > 0) this.onDropped(dropped);
  }

  private readonly onExit = (): void => void this.drain(PATIENCE_AT_EXIT);

  /** With no listener of the app's, the signal must still end the process. With one, the app decides, as it did before. */
  private readonly onSignal = (signal: NodeJS.Signals): void => {
    process.off(signal, this.onSignal);
    if (process.listenerCount(signal) > 0) return;
    this.drain(PATIENCE_AT_EXIT);
    process.off(signal, this.onSignal);
    process.kill(process.pid, signal);
  };

  /** Returns false if the pipe is full. */
  private writeNext(): boolean {
    const bytes = this.pending[0] as Uint8Array;
    let written = bytes.length;
    try {
      written = this.writeSync(bytes);
    } catch (error) {
      // After any other error, such as EPIPE, nobody can read the line.
      if (read(error, 'code') === 'EAGAIN' || read(error, 'code') === 'EBUSY') return false;
    }
    this.writableLength -= written;
    if (written < bytes.length) this.pending[0] = bytes.subarray(written);
    else this.pending.shift();
    return written > 0;
  }
}
