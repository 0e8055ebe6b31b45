import { type ErrorHandler, internalsOf } from '../../src/handler.js';
import { defaultLogger } from '../../src/log/logger.js';
import { read } from '../../src/support/read.js';

/** How long a destination may take to flush before the process exits without it. */
const PATIENCE = 2000;

/**
 * On an uncaught exception or an unhandled rejection, writes one `fatal` line, flushes the logger and exits with 1.
 * The process does not carry on, because its state is unknown.
 */
export function registerCrashHandler(errors: ErrorHandler): void {
  const { crash, settings } = internalsOf(errors, 'registerCrashHandler');
  let crashed = false;

  function onCrash(error: unknown, origin: string): void {
    if (crashed) return;
    crashed = true;
    process.exitCode = 1;
    crash(error, { origin });
    const exit = (): never => process.exit(1);
    setTimeout(exit, PATIENCE);
    const logger = settings.logger ?? defaultLogger();
    const flush = read(logger, 'flush');
    try {
      if (typeof flush === 'function') flush.call(logger, () => whenWritten(logger, exit));
      else process.stdout.write('', exit);
    } catch {
      exit();
    }
  }

  process.on('uncaughtException', (error) => onCrash(error, 'uncaughtException'));
  process.on('unhandledRejection', (reason) => onCrash(reason, 'unhandledRejection'));
}

/** pino's `flush` does not wait for an ordinary Writable, or for a file that is still being opened. */
function whenWritten(logger: object, done: () => void): void {
  const stream = streamOf(logger);
  const busy = (): boolean => Number(read(stream, 'writableLength')) > 0 || read(stream, '_writing') === true;
  const poll = (): void => (busy() ? void setTimeout(poll, 5) : done());
  poll();
}

/** pino's symbol for it differs between copies of pino, and a child logger inherits it. */
function streamOf(logger: object | null): unknown {
  if (!logger) return undefined;
  const key = Object.getOwnPropertySymbols(logger).find((symbol) => symbol.description === 'pino.stream');
  return key ? read(logger, key) : streamOf(Object.getPrototypeOf(logger));
}
