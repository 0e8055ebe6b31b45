import type { Logger } from '../errors/logger.js';
import { isObject, read } from '../support/read.js';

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

function owns(logger: object, name: Setting): boolean {
  const symbol = symbolFor(logger, name);
  return symbol !== undefined && Object.hasOwn(logger, symbol);
}

/** A child is small and often lives for one request. To inherit from it instead of copying it costs 35% more on Koa. */
const isChild = (logger: object): boolean => owns(logger, 'chindings') && !owns(logger, 'stream');

const asItIs = (value: unknown): unknown => value;

/**
 * A logger for one line. Its `err` serializer is off, because that would fold the causes of our finished `err` into its
 * message. If `bindings` are given, they replace the logger's own.
 */
export function forOneLine(logger: Logger, errorKey: string, bindings: object | undefined): Logger {
  const chindings = symbolFor(logger, 'chindings');
  const settings: Record<symbol, unknown> = {};
  settings[SERIALIZERS] = Object.assign({}, read(logger, SERIALIZERS), { [errorKey]: asItIs });
  if (chindings && bindings) settings[chindings] = `,${JSON.stringify(bindings).slice(1, -1)}`;
  if (isChild(logger)) return Object.assign(Object.create(Object.getPrototypeOf(logger)), logger, settings);
  // The settings are not assigned afterwards, because a proxy could pass that on to the app's logger.
  return Object.setPrototypeOf(settings, logger);
}
