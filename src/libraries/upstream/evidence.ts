import { isErrorStatus } from '../../errors/meaning.js';
import { ownStatusOf } from '../../errors/status.js';
import { read, readText, typeOf } from '../../support/read.js';
import type { BuiltInMeaning, Library } from '../library.js';
import { messageOf } from '../library.js';
import { isFromReply, originOf } from '../origin.js';
import { timedOut } from './client.js';
import { UPSTREAM_FAILED, UPSTREAM_TIMED_OUT, UPSTREAM_UNAVAILABLE } from './meanings.js';

// For errors that no entry gives a meaning: the signs that a dependency is down, slow, refusing us or overloaded.

const NETWORK_CODE =
  /^(?:E(?:CONNREFUSED|CONNRESET|NOTFOUND|AI_AGAIN|HOSTUNREACH|HOSTDOWN|NETUNREACH|NETDOWN|(?:SOCKET)?TIMEDOUT)|ConnectionRefused)$/;

const anyOf = (...forms: RegExp[]): RegExp => new RegExp(forms.map(({ source }) => source).join('|'));

interface Wording {
  readonly meaning: BuiltInMeaning;
  /** Only a dependency's client says this, so it also counts in a bundle, where the stack cannot tell whose error it is. */
  readonly specific: RegExp;
  /** An app could say this too, so it counts only if a library did. */
  readonly general: RegExp;
}

/** Tried in order, on the error's class, code and message in lower case. */
const WORDINGS: readonly Wording[] = [
  {
    meaning: UPSTREAM_UNAVAILABLE,
    specific: anyOf(
      /(?:circuit|breaker)(?: \w+){0,2} open|(?:open|broken|isolated) circuit|eopenbreaker|bulkhead|semaphore locked/,
      /queue (?:is )?(?:full|limit|at limit)|pool (?:is )?(?:probably )?(?:full|exhausted|timeout)|max waiting ?clients/,
      /too many (?:connections|clients)|dropped by bottleneck/,
    ),
    general: /overloaded|throttl|rate.limited|service unavailable|no responders|out of memory/,
  },
  {
    meaning: UPSTREAM_TIMED_OUT,
    specific: anyOf(
      /\b(?:connect|connection|query|command|socket|acquire|selection|resourcerequest|sequence)(?: \w+)? (?:timeout|timed out)/,
      /timeout (?:exceeded when|acquiring)|deadline.exceeded|\betime(?:d)?out\b/,
    ),
    general:
      /timed ?out|timeout (?:error|exception|of|exceeded|expired|after|while|waiting|reached|occurred)|\| timeout\b|timeout\.? \|/,
  },
  {
    meaning: UPSTREAM_FAILED,
    specific: anyOf(
      /\be(?:connrefused|connreset|notfound|ai_again|hostunreach|netunreach)\b|fetch failed|socket hang up|other side closed/,
      /(?:connection|socket|channel|client)(?: is| was| has been)? (?:closed|lost|terminated|refused|reset|ended|offline)/,
      /(?:connection|network|socket) (?:error|failure|exception)|stream isn't writeable|max retries per request/,
      /no (?:\w+ )?(?:host|server|node|broker|connection)s? (?:is |are )?available|no living connections|handshake terminated/,
    ),
    general: anyOf(
      /(?:cannot|could not|can't|couldn't|unable to|failed to) (?:connect|reach)|not connected|unreachable|\bepipe\b|closed connection/,
      /retries exceeded|(?:login|auth\w*|sasl \w+).(?:failed|error|violation)|access.refused|(?:bad|invalid|unexpected|empty) (?:server )?(?:response|reply)/,
    ),
  },
];

/** These are mistakes in the calling code, even if they mention a time-out or a connection. */
const PROGRAMMING_ERROR = /^(?:Type|Range|Reference|Syntax|Assertion|Argument)Error$/;
const ABOUT_AN_ARGUMENT = /must be|is not an? |is required|(?:invalid|unknown) (?:\w+ )?(?:option|argument|timeout)/;

const toWords = (name: unknown): string =>
  typeof name === 'string' ? name.slice(0, 64).replace(/(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])|_/g, ' ') : '';

/** Values are left out, so that a client's text decides nothing. So are names: `column "timeout" does not exist`. */
function wordsOf(error: object, library: Library | undefined): string {
  const message = (library?.safeMessage?.(error as never, undefined) ?? messageOf(error))
    .slice(0, 400)
    .replace(/"[^"]*"|`[^`]*`|(?<!\w)'[^']*'/g, '');
  return `| ${toWords(typeOf(error))} | ${toWords(read(error, 'code'))} | ${message} |`.toLowerCase();
}

function meaningOfWords(error: object, library: Library | undefined): BuiltInMeaning | undefined {
  if (PROGRAMMING_ERROR.test(readText(error, 'name') ?? '')) return undefined;
  const words = wordsOf(error, library);
  const wording = WORDINGS.find(({ specific, general }) => specific.test(words) || (!library && general.test(words)));
  if (!wording || ABOUT_AN_ARGUMENT.test(words)) return undefined;
  const origin = originOf(error);
  return origin === 'library' || (origin === 'unknown' && wording.specific.test(words)) ? wording.meaning : undefined;
}

const STATUS_KEY = /code|status/i;
const REPLY_KEY =
  /^(?:response(?:Body|Text|Code|Headers)?|\w*request_?id|correlationId|(?:is)?retr[iy]able|errorInfo)$/i;

/** "status code 401", "HTTP 503", "401 Unauthorized" */
const STATUS_IN_MESSAGE =
  /\b(?:status|http|code)\b[^\n]{0,12}?\b[45]\d\d\b|\b[45]\d\d\W{1,3}(?:Bad|Unauth|Forbid|Not|Too|Internal|Service|Gateway)/i;

/** Whether the error has a status, a response or a request id, under any name. */
const hasReplyFields = (error: object, status: unknown): boolean =>
  status !== undefined ||
  STATUS_IN_MESSAGE.test(messageOf(error).slice(0, 200)) ||
  Object.keys(error).some((key) => REPLY_KEY.test(key) || (STATUS_KEY.test(key) && isErrorStatus(read(error, key))));

/** If an entry knows the `library`, the error's status and its general wording are not a reply's. */
export function meaningFromEvidence(error: object, library: Library | undefined): BuiltInMeaning | undefined {
  const status = ownStatusOf(error);
  const isReply =
    !library && read(error, 'expose') === undefined && hasReplyFields(error, status) && isFromReply(error);
  // A status is someone's decision. A library's 500 is only its default.
  if (!isReply && status !== undefined && (status !== 500 || originOf(error) === 'app')) return undefined;
  const hasNetworkCode = NETWORK_CODE.test(readText(error, 'code') ?? '');
  const byWords = hasNetworkCode || (status !== undefined && isReply) ? undefined : meaningOfWords(error, library);
  if (byWords || !(hasNetworkCode || isReply)) return byWords;
  return timedOut(error) ? UPSTREAM_TIMED_OUT : UPSTREAM_FAILED;
}
