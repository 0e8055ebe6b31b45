import type { Logger } from '../errors/logger.js';
import type { Level } from '../errors/meaning.js';
import { LEVELS } from '../errors/meaning.js';
import type { Fields } from '../libraries/library.js';
import { dig, isRecord, read } from '../support/read.js';

interface Winston {
  readonly silent?: boolean;
  readonly transports: readonly { readonly silent?: boolean }[];
  log(entry: object): void;
}

export const isWinston = (logger: unknown): logger is Winston =>
  Array.isArray(read(logger, 'transports')) && typeof read(logger, 'log') === 'function';

/** winston's default logger is the module itself, which only forwards some methods. Its child is a whole logger. */
export function behindWinstonModule(given: unknown): Logger | undefined {
  const child = typeof read(given, 'createLogger') === 'function' && read(given, 'child');
  const logger: unknown = typeof child === 'function' && child.call(given, {});
  return isWinston(logger) ? (logger as unknown as Logger) : undefined;
}

/** The names that each level has among winston's npm, syslog and cli levels, and then the nearest other levels. */
const LEVEL_NAMES: Readonly<Record<Level, readonly string[]>> = {
  fatal: ['fatal', 'crit', 'error'],
  error: ['error'],
  warn: ['warn', 'warning'],
  info: ['info'],
  debug: ['debug'],
  trace: ['trace', 'debug'],
};

/** The logger's own name for a level. The result is undefined if it has no such level. */
export function winstonLevel(logger: Winston, level: Level): string | undefined {
  return LEVEL_NAMES[level].find(
    (name) => dig(logger, ['levels', name]) !== undefined || typeof read(logger, name) === 'function',
  );
}

/** `isLevelEnabled` does not look at `silent`. */
export const isSilenced = ({ silent, transports }: Winston): boolean =>
  silent === true || (transports.length > 0 && transports.every((transport) => transport.silent));

/** Whether it is a winston logger that has a level for each of ours. */
export const isUsableWinston = (logger: unknown): boolean =>
  isWinston(logger) && LEVELS.every((level) => winstonLevel(logger, level));

/** For the members that only a text format prints. */
export const WINSTON_BYTES = 512;

const headingOf = ({ type, message }: Fields): string => (message === undefined ? String(type) : `${type}: ${message}`);

function stackOf(err: Fields): string {
  const own = String(err.stack ?? headingOf(err));
  return isRecord(err.cause) ? `${own}\nCaused by: ${stackOf(err.cause)}` : own;
}

/** winston's text formats print only `message` and `stack`, so these get the error too. Its JSON has it once, in `err`. */
export function writeToWinston(logger: Winston, level: string, fields: Fields, message: string): void {
  const { err, problem, upstream } = fields;
  if (!isRecord(err) || !isRecord(problem) || (Number(problem.status) < 500 && !err.stack)) {
    logger.log({ ...fields, level, message });
    return;
  }
  const reason = read(upstream, 'reason') ?? problem.cause;
  const long = `${message}: ${headingOf(err).slice(0, 256)}${reason ? ` (${reason})` : ''}`;
  const stack = `${stackOf(err)}\n${message} ${problem.instance}`;
  function toJSON(this: Fields): Fields {
    return { ...this, message: this.message === long ? message : this.message, stack: undefined, toJSON: undefined };
  }
  logger.log({ ...fields, level, message: long, stack, toJSON });
}
