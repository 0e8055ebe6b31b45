import type { Logger } from '../errors/logger.js';
import type { Fields } from '../libraries/library.js';
import type { Scrubber } from '../scrub/scrubber.js';
import { isRecord, read } from '../support/read.js';
import { byteLength } from '../support/text.js';
import { REDACTED } from '../text/quotes.js';
import { boundMembersOf, logFormatterOf } from './pino.js';
import { isWinston, WINSTON_BYTES } from './winston.js';

/** What a logger adds to every line. It is read for each line, because one logger object may serve many requests. */
export interface Bindings {
  readonly bytes: number;
  /** Left empty if none of the keys matters to errmatch's line. */
  readonly fields: Fields;
  /** For pino: the members to write in place of the logger's own, if those hold a secret or are too large. */
  readonly json?: string | undefined;
}

const KEY_THAT_MATTERS = /"(?:req|headers|http|requestId|trace_id|context|upstream|err|faults)":/;

/** Half of a line. */
const MAX_BYTES = 8192;
/** A formatter may copy the message and the stack into fields of its own. */
const FORMATTER_BYTES = 6144;
const MAX_TEXT = 1024;
const MAX_KEYS = 50;

const STRING_OR_LONG_NUMBER = /"(?:[^"\\]|\\.)*"|-?\d{16,}(?![\d.e])/g;

/** Parsing would round a 64-bit id, so its digits travel as text under this key. */
const DIGITS = '\0';

function parse(members: string): Fields {
  const shield = (found: string): string => (found.startsWith('"') ? found : JSON.stringify({ [DIGITS]: found }));
  const json = /[:,[]-?\d{16}/.test(members) ? members.replace(STRING_OR_LONG_NUMBER, shield) : members;
  return JSON.parse(`{${json.slice(1)}}`);
}

function toMembers(fields: Fields): string {
  const members = `,${JSON.stringify(fields).slice(1, -1)}`;
  return members.includes('\\u0000') ? members.replace(/\{"\\u0000":"(-?\d+)"\}/g, '$1') : members;
}

/** Changes the values of an object that was just parsed, in place. */
function mapValues(holder: Fields, map: (key: string, value: unknown) => unknown): Fields {
  const keys = Object.keys(holder);
  for (const key of keys.slice(0, MAX_KEYS)) holder[key] = map(key, holder[key]);
  for (const key of keys.slice(MAX_KEYS)) delete holder[key];
  if (keys.length > MAX_KEYS) holder['…'] = `[cut: ${keys.length - MAX_KEYS} more]`;
  return holder;
}

/** pino-http binds the request's headers, URL and query to every line. Its option `customAttributeKeys` renames `req`. */
function redactRequest(fields: Fields, scrubber: Scrubber): void {
  const clean = (key: string, value: unknown): unknown => {
    if (scrubber.redactor.isSecret(key)) return REDACTED;
    if (Array.isArray(value)) return value.map((item) => clean(key, item));
    if (isRecord(value)) return DIGITS in value ? value : mapValues(value, key === 'query' ? () => REDACTED : clean);
    return typeof value === 'string' ? scrubber.label(value, MAX_TEXT) : value;
  };
  for (const [key, value] of Object.entries(fields))
    if (isRecord(value) && (key === 'req' || isRecord(value.headers))) mapValues(value, clean);
}

/** Replaces the largest values until the rest fits. */
function withinLimit(fields: Fields): string {
  const members = toMembers(fields);
  let bytes = byteLength(members);
  if (bytes <= MAX_BYTES) return members;
  const sizes = Object.keys(fields).map((key) => ({ key, size: byteLength(toMembers({ [key]: fields[key] })) }));
  for (const { key, size } of sizes.sort((a, b) => b.size - a.size)) {
    if (bytes <= MAX_BYTES) break;
    fields[key] = '[cut]';
    bytes -= size - byteLength(toMembers({ [key]: fields[key] }));
  }
  return toMembers(fields);
}

function otherBindingsOf(logger: Logger): Bindings {
  const bindings = read(logger, 'bindings');
  const fields: unknown = read(logger, 'defaultMeta') ?? (typeof bindings === 'function' ? bindings.call(logger) : {});
  const extra = isWinston(logger) ? WINSTON_BYTES : 0;
  if (!isRecord(fields)) return { bytes: extra, fields: {} };
  try {
    return { bytes: extra + byteLength(JSON.stringify(fields)), fields };
  } catch {
    return { bytes: extra, fields }; // Only the logger knows how it writes a BigInt or a circle.
  }
}

export function bindingsOf(logger: Logger, scrubber: Scrubber): Bindings {
  const bound = boundMembersOf(logger);
  if (bound === undefined) return otherBindingsOf(logger);
  const extra = logFormatterOf(logger) ? FORMATTER_BYTES : 0;
  const bytes = byteLength(bound);
  if (bytes <= MAX_BYTES && !KEY_THAT_MATTERS.test(bound)) return { bytes: bytes + extra, fields: {} };
  const fields = parse(bound);
  redactRequest(fields, scrubber);
  const json = withinLimit(fields);
  return { bytes: byteLength(json) + extra, fields, json: json === bound ? undefined : json };
}
