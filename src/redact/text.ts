import type { KeyTest } from './keys.js';

export const REDACTED = '[redacted]';

// Each pattern is linear in the text: a repeat is bounded, or stops where the next attempt would start.

const PATTERNS: readonly (readonly [find: RegExp, put: string])[] = [
  // Input that V8 and ts-pattern quote
  [
    /Unexpected token '.{1,2}', (?:\.\.\.)?".{0,200}"(?:\.\.\.)? is not valid JSON/gs,
    `Unexpected token, ${REDACTED} is not valid JSON`,
  ],
  [/(no pattern matches value ).*/s, `$1${REDACTED}`],
  // Values that databases quote, for when an app has copied the message into its own
  [/(Duplicate entry ').*?(?=' for key |$)/gs, `$1${REDACTED}`],
  [/(dup key: )\{.*/s, `$1${REDACTED}`],
  [/(Key \([^=]{1,200}\)=\(|Failing row contains \(|\nparams: ).*/s, `$1${REDACTED}`],
  // URLs: credentials (a password may hold a "/", and "host:80/@scope" is no password), then query values
  [/:\/\/(?:[^\s/:@"]{0,256}:(?!\d{1,5}[/"])[^\s"]{0,512}|[^\s/"]{0,1024})@/g, `://${REDACTED}@`],
  [/([?&][\w.%[\]-]{1,64}=)[^\s&"]+/g, `$1${REDACTED}`],
  // Tokens. A plain word after the scheme is prose: "Bearer token is missing".
  [/\b((?:[Bb]earer|BEARER|Basic) )(?![A-Za-z][a-z]{0,15}(?![\w~+/=-]|\.\w))[\w.~+/=-]{4,}/g, `$1${REDACTED}`],
  [/(?<![\w-])eyJ[\w-]{6,}(?:\.[\w-]*){0,4}/g, REDACTED],
  [/\b(?:[sr]k_(?:live|test)_\w{8,}|gh[oprsu]_\w{20,}|xox[abprs]-[\w-]{10,}|A[KS]IA[A-Z\d]{16})/g, REDACTED],
  [/-----BEGIN [A-Z ]{0,20}PRIVATE KEY-----[^-]*/g, REDACTED],
];

/**
 * A key and what parts it from its value: `password=`, `"apiKey": `, `Cookie: `, and the same inside escaped JSON. It
 * looks back from the sign, because signs are rarer than words.
 */
const ASSIGNMENT = /[:=](?<=([\w-]{2,64})(\\?["']|)[ \t]{0,3}(.))>?[ \t]{0,3}/g;
const QUOTED = /\\"(?:[^\\]|\\(?!"))*(?:\\")?|"(?:[^"\\]|\\.)*"?|'(?:[^'\\]|\\.)*'?|\[[^\]]*\]?|\{[^}]*\}?/sy;
const REST_OF_LINE = /[^\r\n]+/y;
const WORD = /[^\s,;&]+/y;

/** After these, even one plain word is prose: "Invalid token: expired". */
const PROSE_KEY = /^(?:token|auth|session|signature|secret|credentials?|pass|jwt|pin)$/i;
const PLAIN_WORD = /^(?!(?:bearer|basic|digest|token)$)(?:[A-Z]?[a-z]{1,14}\W?|\W{1,3})$/;
const ERROR_CODE = /^(?:E[A-Z_]{4,20}|[45]\d\d)\W?$/;
const ANOTHER_WORD = / (?:[A-Z]?[a-z]{1,14}|\d{1,6})(?![\w=-])/y;

/** "Failed to reset password: user not found" names no password. */
function isProse(key: string, word: string, text: string, start: number, end: number): boolean {
  const endsAPhrase = /^[a-z]+$/.test(key) && /[a-z] $/.test(text.slice(Math.max(0, start - 2), start));
  if (!endsAPhrase && !PROSE_KEY.test(key)) return false;
  return (
    ERROR_CODE.test(word) ||
    (PLAIN_WORD.test(word) && (PROSE_KEY.test(key) || matchAt(ANOTHER_WORD, text, end) !== undefined))
  );
}

function matchAt(form: RegExp, text: string, at: number): string | undefined {
  form.lastIndex = at;
  return form.exec(text)?.[0];
}

function secretAfter(
  { 1: key = '', 2: quote, 3: sign, index }: RegExpExecArray,
  text: string,
  at: number,
): string | undefined {
  const quoted = matchAt(QUOTED, text, at);
  if (quoted) return quoted;
  const word = matchAt(WORD, text, at);
  if (!word || (/tokens$/i.test(key) && /^\d+\W?$/.test(word))) return undefined;
  if (!quote && sign === ':' && isProse(key, word, text, index - key.length, at + word.length)) return undefined;
  return !quote && /(?:authorization|cookie)$/i.test(key) ? matchAt(REST_OF_LINE, text, at) : word;
}

function redactAssignments(text: string, isSecret: KeyTest): string {
  let kept = '';
  let from = 0;
  ASSIGNMENT.lastIndex = 0;
  for (let found = ASSIGNMENT.exec(text); found; found = ASSIGNMENT.exec(text)) {
    const at = ASSIGNMENT.lastIndex;
    const secret = isSecret(found[1] as string) && secretAfter(found, text, at);
    if (!secret) continue;
    kept += text.slice(from, at) + REDACTED;
    from = ASSIGNMENT.lastIndex = at + secret.length;
  }
  return kept + text.slice(from);
}

export function redactText(text: string, isSecret: KeyTest): string {
  let redacted = text;
  for (const [find, put] of PATTERNS) redacted = redacted.replace(find, put);
  return redacted.includes(':') || redacted.includes('=') ? redactAssignments(redacted, isSecret) : redacted;
}

/** The start of a long text. A cut inside a URL's credentials would lose the "@" that they are known by. */
export const startOf = (text: string, length: number): string =>
  text.length <= length ? text : text.slice(0, length).replace(/:\/\/[^\s/]*$/, '://');
