// The first stage, for an error's fields.

import type { ChainEntry } from '../classify/chain.js';
import { membersOfBody } from '../classify/status.js';
import { causeOf, WRAPPED_KEYS } from '../errors/causes.js';
import { isOwnHttpError } from '../errors/http-error.js';
import type { Fields, Library } from '../libraries/library.js';
import type { Budget } from '../support/budget.js';
import { isError, isObject, isOpaque, pick, read, readText, typeOf } from '../support/read.js';
import { describePayload, isDiagnostic, isPayloadKey, payloadValuesOf } from '../text/payload.js';

/** These have places of their own in the log line. */
const STANDARD_KEYS: ReadonlySet<string> = new Set(['name', 'stack', 'cause', 'code']);

/** A defined error's `context` and `data` are written separately, and its status is in the line's `problem`. */
const DEFINED_KEYS: ReadonlySet<string> = new Set([...STANDARD_KEYS, 'status', 'context', 'data']);

/** Even on the app's own error, these are a client's objects, which hold the whole request. */
const CALL_KEY = /^(?:request|req|config|options|headers|meta|(?:raw|http)?[rR]esponse(?:Headers)?|res)$/;

/** Where validators keep their issues, and errmatch/client the other service's problem. These hold the input. */
const ISSUES_KEY = /^(?:issues|errors?|details|inner|validation|failures|branch|messages|problem)$/;

const MAX_DEPTH = 4;
const MAX_ITEMS = 40;

export interface InspectedFields {
  /** What the log line gets. Secrets in it are not redacted yet. */
  readonly fields: Fields;
  /** The values that were withheld, which must not appear in a message either. */
  readonly withheld: readonly string[];
}

const NOTHING: InspectedFields = { fields: {}, withheld: [] };

/** An error's own keys, without those that are written elsewhere. */
function furtherKeysOf(error: object, { definition, library }: ChainEntry, cause: unknown): string[] {
  if (Array.isArray(error) || (!isError(error) && isOpaque(error))) return [];
  const isWrittenElsewhere = (key: string): boolean =>
    (definition ? DEFINED_KEYS : STANDARD_KEYS).has(key) ||
    // zod builds its message when it is read.
    (key === 'message' && (library?.hideCause || readText(error, key) !== undefined)) ||
    (WRAPPED_KEYS.includes(key) && cause !== undefined && read(error, key) === cause);
  return Object.keys(error).filter((key) => !isWrittenElsewhere(key));
}

/** An error inside a field is logged by its own rules. */
function holdsErrors(value: unknown): boolean {
  if (!Array.isArray(value)) return isError(value);
  return isError(value[0]) && value.slice(0, MAX_ITEMS).every(isError);
}

/** So that one large field leaves some of the work for the others. */
const STEPS_PER_FIELD = 400;

/** When nothing says whose error it is, a field is kept unless its name, or the name of one inside it, means a payload. */
function withoutNamedPayloads(field: string, given: unknown, withheld: string[], work: Budget): unknown {
  function filter(key: string, value: unknown, depth: number): unknown {
    if (value === undefined || isDiagnostic(key, value) || holdsErrors(value)) return value;
    if (!work.spend() && depth > 0) return '[cut]';
    const isData = Array.isArray(value) || typeOf(value) === 'Object';
    if (isPayloadKey(key) || (isObject(value) && (!isData || depth === MAX_DEPTH))) {
      withheld.push(...payloadValuesOf({ [key]: value }, [key], false, work));
      return describePayload(value);
    }
    if (!isObject(value)) return value;
    if (Array.isArray(value)) return value.slice(0, MAX_ITEMS).map((item) => filter(key, item, depth + 1));
    const keys = Object.keys(value);
    work.spend(keys.length / MAX_ITEMS);
    return Object.fromEntries(
      keys.slice(0, MAX_ITEMS).map((inner) => [inner, filter(inner, read(value, inner), depth + 1)]),
    );
  }
  return isPayloadKey(field) ? filter(field, given, 0) : work.share(STEPS_PER_FIELD, () => filter(field, given, 0));
}

/** The fields that a library's entry allows. */
function listedFieldsOf(entry: ChainEntry, library: Library, cause: unknown, work: Budget): InspectedFields {
  const error = entry.value as object;
  const fields = library.safeFields?.(error as never, entry.origin) ?? {};
  // An entry that rewrites the message knows best what it quotes. Do not ask who made such an error: database drivers
  // copy the caller's stack, so they look like app code.
  const isValidator = library.hideCause && entry.meanings.length > 0 && !entry.call;
  if (library.safeMessage && !isValidator) return { fields, withheld: [] };
  const others = furtherKeysOf(error, entry, cause).filter((key) => !(key in fields));
  // The app's own error may only have the shape of a library's.
  const candidates = others.filter((key) => !isPayloadKey(key) && !CALL_KEY.test(key) && !ISSUES_KEY.test(key));
  const own = candidates.length > 0 && entry.origin.maker === 'app' ? candidates : [];
  const withheld: string[] = [];
  for (const key of own) fields[key] = withoutNamedPayloads(key, read(error, key), withheld, work);
  if (isValidator) return { fields, withheld: [] };
  const rest = others.filter((key) => !own.includes(key));
  return { fields, withheld: [...withheld, ...payloadValuesOf(error, rest, entry.call !== undefined, work)] };
}

/** For `withhold: false`. */
function allFieldsOf(entry: ChainEntry, cause: unknown): InspectedFields {
  const error = entry.value as object;
  const fields = Array.isArray(error) ? { items: error } : pick(error, furtherKeysOf(error, entry, cause));
  return { fields, withheld: [] };
}

/** Decides which of an error's fields may be logged. It fails closed: only the app's own errors keep them all. */
function safeFieldsOf(entry: ChainEntry, cause: unknown, work: Budget): InspectedFields {
  const { library, definition, call, origin, upstream, stated } = entry;
  const error = entry.value as object;
  if (library?.safeFields) return listedFieldsOf(entry, library, cause, work);
  if (Array.isArray(error)) {
    // Nothing says who made a thrown list.
    const items = error.slice(0, MAX_ITEMS).map((item) => withoutNamedPayloads('item', item, [], work));
    return { fields: { items: Object.assign(items, { length: error.length }) }, withheld: [] };
  }
  const keys = furtherKeysOf(error, entry, cause).slice(0, MAX_ITEMS * 5);
  if (keys.length === 0) return NOTHING;
  const fields = pick(error, keys);
  const doubtful = keys.filter(
    (key) => fields[key] !== undefined && !isDiagnostic(key, fields[key]) && !holdsErrors(fields[key]),
  );
  const causeKey = keys.find((key) => cause !== undefined && fields[key] === cause);
  const maker = definition || (doubtful.length === 0 && !causeKey) ? 'app' : origin.maker;
  if (maker === 'app')
    return describing(
      doubtful.filter((key) => call && CALL_KEY.test(key)),
      fields,
      entry,
      work,
    );
  if (causeKey) delete fields[causeKey];
  // What the client is sent is no secret.
  const sent = stated && membersOfBody(stated);
  if (sent) fields.sent = sent;
  const isReply = upstream !== undefined && upstream.weight !== 'hint';
  // `ctx.throw(400, 'No', { orderId })` is created inside Koa, but with the app's fields.
  if ((maker === 'unknown' && !isReply) || isOwnHttpError(error)) {
    const withheld: string[] = [];
    for (const key of doubtful) fields[key] = withoutNamedPayloads(key, fields[key], withheld, work);
    return { fields, withheld };
  }
  return describing(doubtful, fields, entry, work);
}

/** Replaces these fields with their types. */
function describing(
  keys: readonly string[],
  fields: Fields,
  { value, call, stated }: ChainEntry,
  work: Budget,
): InspectedFields {
  for (const key of keys) if (typeof fields[key] !== 'function') fields[key] = describePayload(fields[key]);
  const secret = keys.filter((key) => stated?.body === undefined || read(value, key) !== stated.body);
  return { fields, withheld: payloadValuesOf(value as object, secret, call !== undefined, work) };
}

/** Decides which of an error's fields may be logged. It never throws. */
export function inspectFields(entry: ChainEntry, withhold: boolean, work: Budget): InspectedFields {
  if (!isObject(entry.value)) return NOTHING;
  try {
    const cause = causeOf(entry.value);
    return withhold ? safeFieldsOf(entry, cause, work) : allFieldsOf(entry, cause);
  } catch {
    return { fields: { fields: '[unreadable]' }, withheld: [] };
  }
}
