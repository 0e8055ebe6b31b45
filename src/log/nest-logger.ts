import { isLogger, type Logger, type NestLogger } from '../errors/logger.js';
import { dig, read } from '../support/read.js';
import { isPino } from './pino.js';

const fromNest = new WeakMap<Logger, NestLogger>();

/**
 * Under nestjs-pino, Nest's logger leads to the request's pino logger, which binds the request's headers. Those can be
 * redacted only if that logger is called directly.
 */
export function pinoBehind(logger: Logger): Logger | undefined {
  const nest = fromNest.get(logger);
  const behind = nest && dig(read(nest, 'localInstance') ?? nest, ['logger', 'logger']);
  return isLogger(behind) && isPino(behind) ? behind : undefined;
}

/** Nest's loggers take one message, and have `log` and `verbose` in place of `info` and `trace`. */
export function fromNestLogger(logger: NestLogger): Logger {
  const via =
    (method: keyof NestLogger, otherwise: 'error' | 'log' = 'log'): Logger['error'] =>
    (fields, message) =>
      void (logger[method] ?? logger[otherwise]).call(logger, { message, ...fields });
  const adapted = {
    fatal: via('fatal', 'error'),
    error: via('error'),
    warn: via('warn'),
    info: via('log'),
    debug: via('debug'),
  };
  fromNest.set(adapted, logger);
  return adapted;
}
