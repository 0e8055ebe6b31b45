import { isObject, isOpaque, isPlainObject, read, tagOf } from '../../support/read.js';
import { startOf } from '../../text/clip.js';
import { wordsOf } from '../../text/keys.js';
import { describePayload, isInputKey, parsedJson } from '../../text/payload.js';
import type { Library } from '../library.js';
import { decoded, heldBodies } from './body.js';

// What another service said. A reply can echo the request, so only the members that hold a reason are read.

/** In the order in which they are logged. */
const REASON_KEYS = [
  ...['error', 'code', 'Code', 'error_code', 'errorCode', '__type', 'type', 'title'],
  ...['message', 'Message', 'msg', 'error_message', 'errorMessage', 'error_description', 'description', 'longMessage'],
  ...['reason', 'detail', 'errors', 'faultstring', 'needed', 'issue'],
];
/** These lead to a reason only if they hold an object. */
const WRAPPER_KEYS = ['status', 'extensions', 'caused_by', 'details'];

/** Any other key holds a reason if it has one of these words, as `ErrorMessage`, `errorMessages` and `soap:Fault` do. */
const REASON_WORD =
  /\b(?:errors?|err(?:or)?(?:msg|messages?|code|text|description)?|faults?|fault(?:string|code)|messages?|msg)\b/;
/** `errorId`, `error_url` and `errorValue` hold something else. */
const OTHER_ENDING = /\b(?:id|uuid|sid|ur[il]|link|count|at|time|stack|trace|data|values?|input|params|args|body)$/;
/** Under these, a reply repeats the request. */
const ECHO_WORD = /\b(?:submitted|echo|original|sent|headers|form|json|item|user|customer)\b/;

const namesReason = (key: string): boolean => REASON_WORD.test(wordsOf(key)) && !OTHER_ENDING.test(wordsOf(key));
const namesError = (key: string): boolean => namesReason(key) && /err|fault/i.test(key);
const mayRepeatInput = (key: string): boolean => isInputKey(key) || ECHO_WORD.test(wordsOf(key));

const MAX_VISITS = 100;
const MAX_KEYS = 30;
const MAX_PARTS = 8;
const MAX_TEXT = 8192;
const MAX_PART = 2000;

/** An element that holds only text. Its name may have a prefix, as in SOAP's `<env:Text>`. */
const ELEMENT = /<(?:[\w-]{1,30}:)?(\w{1,40})(?:\s[^<>]{0,200})?>(?:<!\[CDATA\[(.{1,300}?)\]\]>|([^<]{1,300})(?=<))/gs;

/** `<error code="7" message="…"/>` */
const REASON_ATTRIBUTE =
  /<(?:[\w-]{1,30}:)?\w{0,20}(?:err|error|fault)\s[^<>]{0,200}?\b(?:message|msg|description)="([^"]{1,300})"/gi;

function inMarkup(markup: string): string[] {
  const isSoapFault = /<(?:[\w-]+:)?Fault\b/.test(markup);
  const holdsReason = (name: string): boolean =>
    /^(?:code|title|reason|description)$/i.test(name) || namesReason(name) || (isSoapFault && name === 'Text');
  const texts = Array.from(markup.matchAll(ELEMENT), ([, name = '', data, text = '']) =>
    holdsReason(name) ? (data ?? text).trim() : '',
  );
  const attributes = Array.from(markup.matchAll(REASON_ATTRIBUTE), ([, text = '']) => text);
  // SOAP's own two codes say only whose fault it was.
  return [...texts, ...attributes].filter((text) => !/^(?:[\w-]+:)?(?:Server|Client)$/.test(text));
}

function inText(text: string): string[] {
  const start = startOf(text, MAX_TEXT).trim();
  if (start.startsWith('<')) return inMarkup(start);
  // JSON that was cut short, or bytes that are no text, could hold anything.
  return /^(?:\[?\{|\["|about:blank$|None$)|\ufffd/.test(start) ? [] : [startOf(start, MAX_PART)];
}

/** A part of a reply that is still to be read. */
interface Member {
  readonly key: string;
  readonly value: unknown;
  /**
   * Set if no key on the way here names a reason. Such a member may be a record with a `title` of its own, so only these
   * keys count in it.
   */
  readonly onlyUnder?: ((key: string) => boolean) | undefined;
}

/** Rails, Jira and ASP.NET give `errors` a member for each field: `{ postal_code: ['is too far'] }`. */
function fieldMessages(errors: object, keys: readonly string[]): Member[] {
  return keys.flatMap((key) => {
    const value = read(errors, key);
    const isMessage = Array.isArray(value) || !/^(?:value|input|received|actual|given|data)$/i.test(key);
    return isMessage
      ? [
          { key, value: /^[\w.[\]-]{1,40}$/.test(key) ? key : '' },
          { key, value },
        ]
      : [];
  });
}

/** FastAPI gives an issue's place as `loc: ['body', 'tenant_id']`. */
function placeIn(issue: unknown): Member[] {
  const steps = read(issue, 'loc');
  return Array.isArray(steps) ? [{ key: 'loc', value: steps.slice(0, 8).join('.') }] : [];
}

function membersOf({ key: ownKey, value, onlyUnder }: Member): Member[] {
  if (Array.isArray(value)) return value.slice(0, MAX_VISITS).map((item) => ({ key: '', value: item, onlyUnder }));
  const member = (key: string): Member => ({ key, value: read(value, key) });
  const ownKeys = Object.keys(value as object).slice(0, MAX_KEYS);
  const keys = new Set(onlyUnder ? ownKeys.filter(onlyUnder) : [...REASON_KEYS, ...ownKeys.filter(namesReason)]);
  const wrappers = onlyUnder ? [] : WRAPPER_KEYS.map(member).filter((wrapper) => isObject(wrapper.value));
  const reasons = [...[...keys].map(member).filter((reason) => reason.value != null), ...wrappers, ...placeIn(value)];
  if (reasons.length === 0 && /errors$/i.test(ownKey)) return fieldMessages(value as object, ownKeys);
  // OData has `message: { lang, value }`.
  if (reasons.length === 0 && /^message$/i.test(ownKey) && ownKeys.includes('lang')) return [member('value')];
  // A reason may be further down, as in `{ result: { error: … } }`. Beside a reason, a `message` there is a record's.
  const deeper = reasons.length > 0 ? namesError : (onlyUnder ?? namesReason);
  const others = ownKeys.filter((key) => !reasons.some((reason) => reason.key === key) && !mayRepeatInput(key));
  const holders = others.map(member).filter((other) => isPlainObject(other.value) || Array.isArray(other.value));
  return [...reasons, ...holders.map((holder) => ({ ...holder, onlyUnder: deeper }))];
}

function reasonsIn(body: unknown): string[] {
  const parts = new Set<string>();
  const pending: Member[] = [{ key: '', value: body }];
  for (let visits = 0; pending.length > 0 && visits < MAX_VISITS && parts.size < MAX_PARTS; visits++) {
    const next = pending.shift() as Member;
    const value = typeof next.value === 'string' ? (parsedJson(next.value) ?? next.value) : next.value;
    // An error inside the body is logged by its own rules.
    if (isObject(value) && tagOf(value) !== 'Error' && !isOpaque(value))
      pending.unshift(...membersOf({ ...next, value }));
    else if ((typeof value === 'string' || typeof value === 'number') && !next.onlyUnder)
      for (const part of inText(String(value))) if (part !== '') parts.add(part);
  }
  return [...parts].slice(0, MAX_PARTS);
}

export interface Reply {
  /** The texts that say what went wrong. They may still quote the input. */
  readonly reasons: readonly string[];
  /** The body's type and key names. */
  readonly kind: string | undefined;
  readonly body: unknown;
}

/** Of a body in bytes, this much is searched for a reason. */
const MAX_BYTES = 16_384;

/** The reply that a failed call's error holds, if it holds one. */
export function replyOf(error: unknown, library: Library | undefined): Reply | undefined {
  const bodies = heldBodies(error, library)
    .map(({ key, body }) => ({ key, body: decoded(body, MAX_BYTES) }))
    .filter(({ body }) => body !== '');
  const reasons = bodies.map(({ body }) => reasonsIn(body));
  const at = reasons.findIndex((found) => found.length > 0);
  const found = at < 0 ? bodies.find(({ key }) => /body|data|text/i.test(key)) : bodies[at];
  if (!found) return undefined;
  const { body } = found;
  const kind = describePayload(typeof body === 'string' ? (parsedJson(body) ?? body) : body);
  return { reasons: reasons[at] ?? [], kind, body };
}
