import type { Logger } from '../errors/logger.js';
import type { Level } from '../errors/meaning.js';
import type { Fields } from '../libraries/library.js';
import { isRecord, readText } from '../support/read.js';
import { forOneLine, isPino, pinoSetting } from './pino.js';
import { isSilenced, isWinston, winstonLevel, writeToWinston } from './winston.js';

type AnyLogger = Logger & { isLevelEnabled?(level: string): boolean };

/** `fatal` and `trace` are optional. */
const availableLevel = (logger: Logger, level: Level): Level =>
  typeof logger[level] === 'function' ? level : level === 'fatal' ? 'error' : 'debug';

const levelName = (logger: Logger, level: Level): string =>
  (isWinston(logger) && winstonLevel(logger, level)) || availableLevel(logger, level);

export const isEnabled = (logger: AnyLogger, level: Level): boolean =>
  !(isWinston(logger) && isSilenced(logger)) && (logger.isLevelEnabled?.(levelName(logger, level)) ?? true);

/**
 * A wrapper may have pino underneath, whose `err` serializer would rewrite the type, message, stack and cause. That
 * serializer also copies inherited methods, so this `toJSON` can undo it. What the logger redacted stays redacted.
 */
function resistingSerializers(err: Fields): Fields {
  function toJSON(this: Fields): Fields {
    const wasRewritten = (key: string, value: unknown): boolean =>
      typeof value === 'string'
        ? key === 'type' || String(this[key]).startsWith(value)
        : readText(value, 'message') !== undefined && typeof this[key] !== 'string';
    if (!Object.hasOwn(this, 'toJSON')) return this;
    return Object.fromEntries(
      Object.entries(err).map(([key, value]) => [key, wasRewritten(key, value) ? value : this[key]]),
    );
  }
  return Object.assign(Object.create({ toJSON }), err);
}

/** Formatters, such as Elastic's and Google's, look for an `Error`, and name it after its class. */
const LOGGED_ERROR: object = Object.create(Error.prototype, {
  constructor: {
    get(this: Fields): unknown {
      return Object.defineProperty(() => {}, 'name', { value: this.type });
    },
    set() {},
  },
});

/** An `Error` whose JSON is that of the fields. */
const asError = (err: Fields): Fields => Object.assign(Object.create(LOGGED_ERROR), err);

export interface Line {
  readonly fields: Fields;
  readonly message: string;
  /** The logger's bindings with their secrets taken out, if they had any. */
  readonly bindings?: string | undefined;
}

export function writeTo(logger: AnyLogger, wanted: Level, { fields, message, bindings }: Line): void {
  if (isWinston(logger)) {
    writeToWinston(logger, levelName(logger, wanted), fields, message);
    return;
  }
  const level = availableLevel(logger, wanted);
  const errorKey = (pinoSetting(logger, 'errorKey') as string | undefined) ?? 'err';
  const method = logger[level] as Logger['error'];
  // A proxy that binds its methods would ignore the copy.
  const isPlainPino = isPino(logger) && method === logger[level];
  if (isRecord(fields.err)) fields.err = isPlainPino ? asError(fields.err) : resistingSerializers(fields.err);
  const renamed =
    errorKey === 'err'
      ? fields
      : Object.fromEntries(Object.entries(fields).map(([key, value]) => [key === 'err' ? errorKey : key, value]));
  method.call(isPlainPino ? forOneLine(logger, errorKey, bindings) : logger, renamed, message);
}
