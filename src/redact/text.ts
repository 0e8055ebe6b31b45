import { redactAssignments } from './assignments.js';
import { CARD_NUMBER, PRIVATE_KEY, passesLuhnCheck, SECRET_PATH, TOKEN } from './formats.js';
import type { KeyTest } from './keys.js';
import { isPlaceholder, REDACTED } from './placeholder.js';

// Each pattern is linear in the text: a repeat is bounded, or stops where the next attempt would start.

type Replacement = string | ((found: string, ...groups: string[]) => string);

const unlessPlaceholder = (found: string, before: string, value: string): string =>
  isPlaceholder(value) ? found : before + REDACTED;

const PATTERNS: readonly (readonly [find: RegExp, put: Replacement])[] = [
  [PRIVATE_KEY, REDACTED],
  // Input that V8, fetch and ts-pattern quote. A sign such as the "<" of an HTML page is the diagnosis.
  [
    /Unexpected token '(.{1,2})', (?:\.\.\.)?".{0,200}"(?:\.\.\.)? is not valid JSON/gs,
    (_, token) => `Unexpected token${/^[<{}[\],:']$/.test(token) ? ` '${token}'` : ''}, ${REDACTED} is not valid JSON`,
  ],
  [/(Headers\.\w{3,11}: ").*?(?=" is an invalid header value|$)/gs, `$1${REDACTED}`],
  [/(Cannot convert )(.{1,200})(?= to a BigInt)/gs, unlessPlaceholder],
  [/(<[\w:]{0,30}(?:password|secret|token)>)[^<]+/gi, `$1${REDACTED}`], // XML
  [/(no pattern matches value ).*/s, `$1${REDACTED}`],
  // Values that databases quote, for when an app has copied the message into its own
  [/(Duplicate entry ').*?(?=' for key |$)/gs, `$1${REDACTED}`],
  [/(dup key: )\{.*/s, `$1${REDACTED}`],
  [/(Key \([^=]{1,200}\)=\(|Failing row contains \(|\nparams: ).*/s, `$1${REDACTED}`],
  // URLs: credentials (a password may hold a "/", and "host:80/@scope" is not one), then query values
  [
    /:\/\/(?:[^\s/:@"]{0,256}:(?!\d{1,5}[/"?])[^\s"]{0,512}|[^\s/"?]{0,1024})@/g,
    (found) => (isPlaceholder(found.slice(3, -1)) ? found : `://${REDACTED}@`),
  ],
  [/([?&][\w.%[\]-]{1,64}=)([^\s&"]+)/g, unlessPlaceholder],
  [SECRET_PATH, `$1${REDACTED}`],
  // Tokens. A plain word after the scheme is prose: "Bearer token is missing".
  [/\b((?:[Bb]earer|BEARER|Basic) )(?![A-Za-z][a-z]{0,15}(?![\w~+/=-]|\.\w))[\w.~+/=-]{4,}/g, `$1${REDACTED}`],
  [/(\s--[\w-]{0,20}(?:password|token|secret|key) )(?!-)\S+/g, `$1${REDACTED}`], // On a command line
  [TOKEN, REDACTED],
  [CARD_NUMBER, (found) => (passesLuhnCheck(found) ? REDACTED : found)],
];

export function redactText(text: string, isSecret: KeyTest): string {
  let redacted = text;
  for (const [find, put] of PATTERNS) redacted = redacted.replace(find, put as string);
  return redacted.includes(':') || redacted.includes('=') ? redactAssignments(redacted, isSecret) : redacted;
}

/** The start of a long text. A cut inside a URL's credentials would lose the "@" that they are known by. */
export const startOf = (text: string, length: number): string =>
  text.length <= length ? text : text.slice(0, length).replace(/:\/\/[^\s/]*$/, '://');
