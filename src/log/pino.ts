import type { Logger } from '../errors/logger.js';
import { dig, isObject, isRecord, read } from '../support/read.js';

// All use of pino's symbols is here. Without them, a logger is treated as any other, and still gets its line.

/** This one is documented. The others differ between copies of pino, so they are found by their descriptions. */
const SERIALIZERS = Symbol.for('pino.serializers');

type Setting = 'errorKey' | 'chindings' | 'stream';

const knownSymbols: Record<Setting, symbol[]> = { errorKey: [], chindings: [], stream: [] };

function symbolFor(logger: object, name: Setting): symbol | undefined {
  const known = knownSymbols[name].find((symbol) => symbol in logger);
  if (known) return known;
  for (let holder: object | null = logger; holder; holder = Object.getPrototypeOf(holder)) {
    const found = Object.getOwnPropertySymbols(holder).find(({ description }) => description === `pino.${name}`);
    if (!found) continue;
    if (!knownSymbols[name].includes(found)) knownSymbols[name].push(found);
    return found;
  }
  return undefined;
}

export const isPino = (logger: object): boolean => isObject(read(logger, SERIALIZERS));

/** `chindings` is the JSON of the logger's bindings, with a comma before each member. */
export function pinoSetting(logger: object, name: Setting): unknown {
  const symbol = isPino(logger) ? symbolFor(logger, name) : undefined;
  return symbol && read(logger, symbol);
}

const asItIs = (value: unknown): unknown => value;

/** The same logger with one setting replaced. Unlike a child, it reads everything else from the logger itself. */
const viewOf = (logger: Logger, setting: symbol, value: unknown): Logger =>
  Object.create(logger, { [setting]: { value } });

/** A logger for one line, which has these bindings in place of its own. */
export function withBindings(logger: Logger, bindings: object): Logger {
  const setting = symbolFor(logger, 'chindings');
  if (!setting) return logger;
  const members = `,${JSON.stringify(bindings).slice(1, -1)}`;
  if (!Object.hasOwn(logger, setting)) return viewOf(logger, setting, members);
  // With a view instead of a copy, a failure on Koa costs 35% more if the request has a token.
  const copy = Object.assign(Object.create(Object.getPrototypeOf(logger)), logger);
  copy[setting] = members;
  return copy;
}

/** The logger to write `err` with. A serializer would fold the causes of our finished `err` into its message. */
export function bypassSerializer(logger: Logger, errorKey: string, err: unknown): Logger {
  const serializer = dig(logger, [SERIALIZERS, errorKey]) ?? dig(logger, [SERIALIZERS, 'err']);
  const isStandard = serializer === undefined || read(serializer, 'name') === 'errSerializer';
  if (!isStandard) return viewOf(logger, SERIALIZERS, { ...(read(logger, SERIALIZERS) as object), [errorKey]: asItIs });
  // The standard serializer skips an object whose message is not a primitive, and JSON writes a String object as text.
  // With a view instead, a bug on Fastify costs 18% more.
  if (isRecord(err) && typeof err.message === 'string') err.message = Object(err.message);
  return logger;
}
