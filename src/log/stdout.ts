import { read } from '../support/read.js';

// In milliseconds: how long one call waits for a full pipe, and how long the calls of one stall wait in all.
const PATIENCE = 1000;
const TOTAL_PATIENCE = 4000;
/** With more than this many bytes queued, lines are dropped and counted. */
const MAX_QUEUED = 8 * 2 ** 20;

const sleep = (milliseconds: number): void =>
  void Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);

/**
 * Writes each line before it returns, as pino does, but a reader that stops does not stop the process. The lines then
 * join the queue of `process.stdout`, so they keep their place among the app's own output.
 */
export class Stdout {
  private readonly encoder = new TextEncoder();
  /** Whole lines that found the pipe full. The next call tries them again. */
  private readonly pending: Uint8Array[] = [];
  /** The error of the last write, if it cannot be tried again. The crash handler reads `errored` here as on a Node stream. */
  errored: unknown;
  private stalled = 0;
  private dropped = 0;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly writeSync: (bytes: Uint8Array) => number,
    private readonly onDropped: (count: number) => void,
  ) {}

  /** It has a stream's name, which the crash handler reads. */
  get writableLength(): number {
    return this.pending.length;
  }

  write(line: string): void {
    const { stdout } = process;
    if (stdout.writableLength > MAX_QUEUED) {
      if (this.dropped++ === 0) stdout.once('drain', () => this.reportDropped());
      return;
    }
    clearTimeout(this.timer);
    this.pending.push(this.encoder.encode(line));
    const endsOnLine = stdout.writableLength === 0 && this.writeInTime();
    if (!endsOnLine || this.stalled >= TOTAL_PATIENCE) this.enqueue();
    else if (this.pending.length > 0) this.timer = setTimeout(() => this.enqueue(), PATIENCE / 4);
  }

  /** Returns false if it stopped in the middle of a line. */
  private writeInTime(): boolean {
    const deadline = performance.now() + PATIENCE;
    let isWhole = true;
    for (let [bytes] = this.pending; bytes; [bytes] = this.pending) {
      const written = this.writeSome(bytes);
      if (written > 0) {
        this.stalled = 0;
        isWhole = written === bytes.length;
        if (isWhole) this.pending.shift();
        else this.pending[0] = bytes.subarray(written);
      } else if (performance.now() < deadline) sleep(1);
      else {
        this.stalled += PATIENCE;
        break;
      }
    }
    return isWhole;
  }

  private writeSome(bytes: Uint8Array): number {
    try {
      this.errored = undefined;
      return this.writeSync(bytes);
    } catch (error) {
      if (read(error, 'code') === 'EAGAIN' || read(error, 'code') === 'EBUSY') return 0;
      // After any other error, such as EPIPE, nobody can read the line.
      this.errored = error;
      return bytes.length;
    }
  }

  private enqueue(): void {
    const { stdout } = process;
    // As for `console.log`, a closed pipe must not end the process.
    const ignore = (error: unknown): unknown =>
      error && stdout.listenerCount('error') === 0 && stdout.once('error', () => {});
    for (const bytes of this.pending.splice(0)) stdout.write(bytes, ignore);
  }

  private reportDropped(): void {
    const { dropped } = this;
    this.dropped = 0;
    this.onDropped(dropped);
  }
}
