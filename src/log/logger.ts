import type { Logger } from '../errors/logger.js';
import type { Level } from '../errors/meaning.js';
import type { Fields } from '../libraries/library.js';
import { isRecord, readText } from '../support/read.js';
import { byteLength } from '../support/text.js';
import { forOneLine, isPino, pinoSetting } from './pino.js';

/** What some loggers have beyond their level methods. */
interface LoggerExtras {
  isLevelEnabled?(level: string): boolean;
  bindings?(): Fields;
  /** winston */
  readonly transports?: unknown;
  readonly defaultMeta?: unknown;
  log?(entry: object): void;
}

type AnyLogger = Logger & LoggerExtras;

/** `fatal` and `trace` are optional. */
const availableLevel = (logger: Logger, level: Level): Level =>
  typeof logger[level] === 'function' ? level : level === 'fatal' ? 'error' : 'debug';

export const isEnabled = (logger: AnyLogger, level: Level): boolean =>
  logger.isLevelEnabled?.(availableLevel(logger, level)) ?? true;

/** What a logger adds to every line. It is read for each line, because one logger object may serve many requests. */
export interface Bindings {
  readonly bytes: number;
  /** Left empty if none of the keys matters to errmatch's line. */
  readonly fields: Fields;
}

const KEY_THAT_MATTERS = /"(?:req|headers|http|requestId|trace_id|context|upstream|err|faults)":/;

export function bindingsOf(logger: AnyLogger): Bindings {
  if (isRecord(logger.defaultMeta)) return { bytes: 0, fields: logger.defaultMeta };
  const members = pinoSetting(logger, 'chindings');
  const json = typeof members === 'string' ? `{${members.slice(1)}}` : JSON.stringify(logger.bindings?.() ?? {});
  return { bytes: byteLength(json), fields: KEY_THAT_MATTERS.test(json) ? JSON.parse(json) : {} };
}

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

export interface Line {
  readonly fields: Fields;
  readonly message: string;
  /** The logger's bindings with their secrets taken out, if they had any. */
  readonly bindings?: Fields | undefined;
}

export function writeTo(logger: AnyLogger, wanted: Level, { fields, message, bindings }: Line): void {
  const level = availableLevel(logger, wanted);
  if (Array.isArray(logger.transports) && logger.log) {
    logger.log({ ...fields, level, message });
    return;
  }
  const errorKey = (pinoSetting(logger, 'errorKey') as string | undefined) ?? 'err';
  const method = logger[level] as Logger['error'];
  // A proxy that binds its methods would ignore the copy.
  const isPlainPino = isPino(logger) && method === logger[level];
  if (!isPlainPino && isRecord(fields.err)) fields.err = resistingSerializers(fields.err);
  const renamed =
    errorKey === 'err'
      ? fields
      : Object.fromEntries(Object.entries(fields).map(([key, value]) => [key === 'err' ? errorKey : key, value]));
  method.call(isPlainPino ? forOneLine(logger, errorKey, bindings) : logger, renamed, message);
}
