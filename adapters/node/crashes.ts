import { subscribe } from 'node:diagnostics_channel';
import { writeSync } from 'node:fs';
import type { Server } from 'node:http';
import type { Socket } from 'node:net';
import { runInNewContext } from 'node:vm';
import type { ErrorHandler } from '../../src/handler.js';
import { internalsOf } from '../../src/handler.js';
import { defaultLogger } from '../../src/log/default-logger.js';
import { reportOmittedLines } from '../../src/log/limits.js';
import { unwrap } from '../../src/result/outcome.js';
import type { Check } from '../../src/support/checks.js';
import { A_FUNCTION, checkOptions } from '../../src/support/checks.js';
import { writeAndFlush } from './flush.js';

interface CrashOptions {
  /** Your shutdown, such as closing a pool. It runs after the line is written. If it fails, that gets a line too. */
  readonly cleanup?: (() => unknown) | undefined;
  /** How long `cleanup` may take, in milliseconds. Default: 5000. */
  readonly timeout?: number | undefined;
}

/** The longest delay that a timer can have. */
const MAX_TIMEOUT = 2 ** 31 - 1;
const A_TIMEOUT: Check = [
  (value) => typeof value === 'number' && value > 0 && value <= MAX_TIMEOUT,
  `a number of milliseconds above 0, and at most ${MAX_TIMEOUT}`,
];

/**
 * On an uncaught exception or an unhandled rejection, writes one `fatal` line, runs `cleanup`, and exits with 1 whatever
 * that does. No further request is served, because the state of the process is unknown.
 *
 * @example registerCrashHandler(errors, { cleanup: () => pool.end(), timeout: 3000 });
 */
export function registerCrashHandler(errors: ErrorHandler, options: CrashOptions = {}): void {
  const { crash, settings } = internalsOf(errors, 'registerCrashHandler');
  checkOptions('registerCrashHandler', options, { cleanup: A_FUNCTION, timeout: A_TIMEOUT });
  const { cleanup, timeout = 5000 } = options;
  let stage: 'running' | 'crashed' | 'cleaning' = 'running';
  const reportCleanup = (error: unknown): void => errors.report(error, { origin: 'cleanup' });

  async function shutDown(error: unknown, origin: string): Promise<void> {
    const logger = settings.logger ?? defaultLogger();
    let line: ReturnType<typeof crash> | undefined;
    const isFlushed = await writeAndFlush(logger, () => {
      reportOmittedLines();
      line = crash(error, { origin });
    });
    if (!isFlushed || !line?.isLogged) writeToStderr(line?.err);
    if (!cleanup) return;
    stage = 'cleaning';
    const failure = await failureOfCleanup(cleanup, timeout);
    await writeAndFlush(logger, () => failure && reportCleanup(failure.error));
  }

  function onCrash(error: unknown, origin: string): void {
    if (stage === 'cleaning') reportCleanup(error);
    if (stage !== 'running') return;
    stage = 'crashed';
    keepExitCode();
    refuseRequests();
    shutDown(error, origin).then(exit, exit);
  }

  process.on('uncaughtException', (error) => onCrash(error, 'uncaughtException'));
  process.on('unhandledRejection', (reason) => onCrash(reason, 'unhandledRejection'));
}

/** Runs `cleanup` for at most `timeout` milliseconds. The result is undefined if it succeeded. */
function failureOfCleanup(cleanup: () => unknown, timeout: number): Promise<{ error: unknown } | undefined> {
  const finished = new Promise((resolve, reject) => {
    setTimeout(() => reject(new Error(`The cleanup did not finish in ${timeout} ms.`)), timeout);
    // A timer cannot stop a function that never returns, but the time-out of `vm` can.
    Promise.resolve(
      runInNewContext('cleanup()', { cleanup }, { timeout: Math.ceil(timeout), displayErrors: false }),
    ).then(resolve, reject);
  });
  return finished.then(unwrap).then(
    () => undefined,
    (error) => ({ error }),
  );
}

/** A shutdown function that was written for SIGTERM often ends with `process.exit(0)`. */
function keepExitCode(): void {
  const fail = (): void => {
    process.exitCode = 1;
  };
  fail();
  process.on('exit', fail);
}

/** Node publishes each request on this channel before the server's listeners get it. */
function refuseRequests(): void {
  subscribe('http.server.request.start', (message) => {
    const { server, socket } = message as { server: Server; socket: Socket };
    server.removeAllListeners('request').close();
    socket.destroy();
  });
}

/** `err` is the redacted error, whose line may not have got out. */
function writeToStderr(err: object | undefined): void {
  try {
    writeSync(2, `${JSON.stringify({ level: 60, msg: 'The process crashed, and its log is blocked', err })}\n`);
  } catch {
    // stderr is blocked too.
  }
}

function exit(): void {
  try {
    process.exit(1);
  } catch {
    // pino gave up in its `exit` listener. The listeners run only once.
    process.exit(1);
  }
}
