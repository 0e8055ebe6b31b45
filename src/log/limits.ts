import { attempt } from '../errors/fault.js';
import { read } from '../support/read.js';
import { nodeModule } from '../support/runtime.js';

const MINUTE = 60_000;
const MAX_FINGERPRINTS = 1000;

interface Window {
  readonly since: number;
  count: number;
  /** Says how many were over the limit, if any were. */
  close?: (() => void) | undefined;
}

/** Says how many were left out. It is kept for up to a minute, so it must not refer to a request. */
export type Notice = (count: number) => void;

/** A timer keeps the `AsyncLocalStorage` stores of the code that starts it, and an app's store may hold its request. */
function timerOutsideRequests(): (run: () => void, delay: number) => ReturnType<typeof setTimeout> {
  const AsyncResource = nodeModule('node:async_hooks')?.AsyncResource;
  const scope = AsyncResource && attempt('log', [], () => new AsyncResource('errmatch'));
  return (run, delay) =>
    attempt('log', [], () => scope?.runInAsyncScope(() => setTimeout(run, delay))) ?? setTimeout(run, delay);
}

/** The windows that have left lines out, and have not said so yet. */
const unreported = new Set<() => void>();

/** Writes each count of omitted lines now. Call it when the process is about to end, because the timers will not fire. */
export function reportOmittedLines(): void {
  for (const close of unreported) close();
}

// `beforeExit` leaves an asynchronous logger time to write, but `process.exit()` skips it.
const EXIT_EVENTS = ['beforeExit', 'exit'];

/** The listeners are there only while a notice is due. They go first, because pino closes its destination in one of its own. */
function setUnreported(close: () => void, isDue: boolean): void {
  const events: Partial<NodeJS.EventEmitter> | undefined = globalThis.process;
  if (isDue && unreported.size === 0)
    for (const name of EXIT_EVENTS) events?.prependListener?.(name, reportOmittedLines);
  if (isDue) unreported.add(close);
  else unreported.delete(close);
  if (unreported.size === 0) for (const name of EXIT_EVENTS) events?.removeListener?.(name, reportOmittedLines);
}

type Limiter = (fingerprint: string, makeNotice?: () => Notice) => boolean;

/**
 * Returns a function that says whether a fingerprint may have one more in this minute. The first time that it says no,
 * it calls `makeNotice`. The notice is given when that minute ends, or the process does.
 */
function createLimiter(perMinute: number): Limiter {
  const windows = new Map<string, Window>();
  const startTimer = timerOutsideRequests();

  function open(fingerprint: string, now: number): Window {
    const ending =
      windows.has(fingerprint) || windows.size < MAX_FINGERPRINTS ? fingerprint : windows.keys().next().value;
    windows.get(ending as string)?.close?.();
    windows.delete(ending as string);
    const window = { since: now, count: 0 };
    windows.set(fingerprint, window);
    return window;
  }

  function closeLater(window: Window, now: number, notice: Notice): void {
    const close = (): void => {
      clearTimeout(timer);
      window.close = undefined;
      setUnreported(close, false);
      notice(window.count - Math.floor(perMinute));
      window.count = Math.floor(perMinute);
    };
    // The storm may be over by then. On a runtime that drops timers, the next failure closes the window.
    const timer = startTimer(close, window.since + MINUTE - now);
    if (typeof read(timer, 'unref') === 'function') timer.unref();
    window.close = close;
    setUnreported(close, true);
  }

  return (fingerprint, makeNotice) => {
    const now = Date.now();
    const known = windows.get(fingerprint);
    const window = known && now - known.since < MINUTE && now >= known.since ? known : open(fingerprint, now);
    if (++window.count <= perMinute) return true;
    if (makeNotice && !window.close) closeLater(window, now, makeNotice());
    return false;
  };
}

/** The counts for one logger. */
export interface StormLimits {
  readonly mayLogStack: Limiter;
  /** It is absent if there is no limit on lines. */
  readonly mayLogLine: Limiter | undefined;
}

export interface LimitSettings {
  readonly stacksPerMinute: number;
  readonly linesPerMinute: number;
}

/** Makes the limits that are not in `shared`. */
export function createStormLimits(
  { stacksPerMinute, linesPerMinute }: LimitSettings,
  shared: Partial<StormLimits> = {},
): StormLimits {
  return {
    mayLogStack: shared.mayLogStack ?? createLimiter(stacksPerMinute),
    mayLogLine: shared.mayLogLine ?? (Number.isFinite(linesPerMinute) ? createLimiter(linesPerMinute) : undefined),
  };
}
