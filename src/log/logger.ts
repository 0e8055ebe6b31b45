import { pino } from 'pino';
import type { Logger } from '../errors/logger.js';
import type { Level } from '../errors/meaning.js';
import { byteLength } from '../support/text.js';

interface PinoParts {
  readonly level?: unknown;
  isLevelEnabled?(level: string): boolean;
  bindings?(): Record<string, unknown>;
  child?(bindings: object, options: object): Logger & PinoParts;
}

export function isEnabled(logger: Logger & PinoParts, level: Level): boolean {
  return logger.isLevelEnabled?.(level) ?? true;
}

let standardOutput: Logger | undefined;

export function defaultLogger(): Logger {
  standardOutput ??= pino();
  return standardOutput;
}

/** A logger that is ready for errmatch's records. */
export interface Sink {
  readonly logger: Logger & PinoParts;
  /** The fields that the logger adds to every line. */
  readonly bound: Readonly<Record<string, unknown>>;
  readonly boundBytes: number;
}

// pino's own `err` serialiser would run over our finished `err`, and fold its causes into its message.
const AS_IT_IS = { serializers: { err: (value: unknown): unknown => value } };

const sinks = new WeakMap<Logger, Sink>();

export function sinkOf(logger: Logger & PinoParts): Sink {
  const known = sinks.get(logger);
  // In older versions of pino, a child does not follow a change of its parent's level.
  if (known && known.logger.level === logger.level) return known;
  const bound = logger.bindings?.() ?? {};
  const isPino = typeof logger.bindings === 'function';
  const sink = {
    logger: (isPino && logger.child?.({}, AS_IT_IS)) || logger,
    bound,
    boundBytes: byteLength(JSON.stringify(bound)),
  };
  sinks.set(logger, sink);
  return sink;
}

export function writeTo({ logger }: Sink, level: Level, record: object, message: string): void {
  const method = logger[level] ?? (level === 'fatal' ? logger.error : logger.debug);
  method.call(logger, record, message);
}
