import { isPlaceholder, REDACTED } from './placeholder.js';

// Takes a library's input out of its error's message.

/** Enough of a long value to find it by, even if the message has only its start. */
const PREFIX = 48;

function withoutForm(message: string, value: string): string {
  // One plain word may be part of the message's own wording, unless it stands in quotes.
  const isWord = /^[A-Za-z][a-z]{0,11}$|^.{0,3}$/s.test(value);
  let kept = '';
  let from = 0;
  for (let at = message.indexOf(value.slice(0, PREFIX)); at >= 0; at = message.indexOf(value.slice(0, PREFIX), from)) {
    let end = at;
    while (end < message.length && message[end] === value[end - at]) end++;
    const edges = (message[at - 1] ?? ' ') + (message[end] ?? ' ');
    const isValue = isWord ? /^(?:"["\\]|''|``|\(\))$/.test(edges) : value.length >= 8 || !/\w/.test(edges);
    kept += message.slice(from, at) + (isValue ? REDACTED : message.slice(at, end));
    from = end;
  }
  return kept + message.slice(from);
}

/** The message without these values, whether it has them as they are or escaped as JSON. */
export function withoutValues(message: string, values: readonly string[]): string {
  let kept = message;
  for (const value of values) {
    if (isPlaceholder(value) || value === message) continue;
    const escaped = JSON.stringify(value.slice(0, message.length)).slice(1, -1);
    kept = withoutForm(kept, value);
    if (!value.startsWith(escaped)) kept = withoutForm(kept, escaped);
  }
  return kept;
}

/** `got "x"`, `invalid value: 'x'`, ``received `x` ``. A quote that is not closed runs to the end. */
const QUOTED_INPUT =
  /\b((?:[gG]ot|[rR]eceived|[aA]ctual|[gG]iven|[vV]alue|[iI]nput|parse(?: string)?)(?: was| is| of)?:? )("(?:[^"\\]|\\.)*"?|'(?:[^']|'(?=\w))*'?|`[^`]*`?)/g;

/** A library may quote its input in the message without keeping it in a field. The words before the quote show that. */
export const withoutQuotedInput = (message: string): string =>
  message.replace(QUOTED_INPUT, (found, cue: string, quoted: string) =>
    isPlaceholder(quoted.slice(1, -1)) ? found : `${cue}${quoted[0]}${REDACTED}${quoted[0]}`,
  );

const WORD_OR_ADDRESS = /[\w.+%-]{1,64}@[\w-]{1,63}\.[\w.-]{2,}|[\w-]{8,}/g;
/** `Http2StreamError`, `utf8Decode`, and the request ids that a service asks you to quote. */
const NAME = /^(?:[a-z]+\d*)?(?:[A-Z]{1,4}[a-z]{2,}\d{0,3}|[A-Z]{1,2}\d)+$|^req_/;

const looksLikeAValue = (word: string): boolean =>
  word.includes('@') || (/\d/.test(word) && /[a-z]/.test(word) && /[A-Z]/.test(word) && !NAME.test(word.slice(0, 64)));

/** Email addresses, and keys and ids in mixed case with digits. A library's own wording has neither. */
export const withoutLikelyValues = (message: string): string =>
  message.replace(WORD_OR_ADDRESS, (word) => (looksLikeAValue(word) ? REDACTED : word));
