import { aggregatedErrors } from '../errors/causes.js';
import type { Decision, Failure } from '../errors/failure.js';
import { headerNamed, retryAfterIn } from '../http/headers.js';
import { saysItWasRefused } from '../libraries/guesses/wording.js';
import { hasNetworkCode } from '../libraries/upstream/network.js';
import { read } from '../support/read.js';
import type { ChainEntry, ErrorChain } from './chain.js';
import { chainOf, meaningUnder } from './chain.js';

// Whether the same work may succeed if it is tried again. That does not make it safe to repeat.

/** The statuses that describe the moment, and not the request. */
const TEMPORARY: readonly unknown[] = [408, 425, 429, 502, 503, 504];
/** From another service, also these: 421 on another connection, Cloudflare's 520 to 524, and "overloaded". */
const TEMPORARY_REPLY: readonly unknown[] = [...TEMPORARY, 421, 500, 520, 521, 522, 523, 524, 529];

/** `Stripe-Should-Retry`, `X-Should-Retry` and the like. The services' own SDKs believe them over the status. */
function shouldRetry(headers: unknown): boolean | undefined {
  const value = headerNamed(headers, /-should-retry$/i);
  return value === 'true' || value === 'false' ? value === 'true' : undefined;
}

function ownFlag(error: unknown): boolean | undefined {
  const flag = read(error, 'retryable');
  return typeof flag === 'boolean' ? flag : undefined;
}

/** What the service's header, or a row in a library's table, says of this error. */
function statedAdvice(entry: ChainEntry): boolean | undefined {
  const row = meaningUnder('upstream', entry)?.retryable;
  const headers = entry.call?.headers;
  // A refusal with a `Retry-After` is temporary.
  return shouldRetry(headers) ?? (row === false ? retryAfterIn(headers) !== undefined : row);
}

/** What one error says, from the most certain source to the least. The result is undefined if it says nothing. */
function adviceFrom(entry: ChainEntry): boolean | undefined {
  const { value, call, upstream } = entry;
  const flag = ownFlag(value);
  // An app sets `false` on a time-out, for example, if the work must not be done twice.
  const known = flag === false ? false : (statedAdvice(entry) ?? flag);
  if (known !== undefined) return known;
  if (retryAfterIn(call?.headers) !== undefined) return true;
  if (typeof call?.status === 'number') return TEMPORARY_REPLY.includes(call.status);
  if (hasNetworkCode(value) || upstream?.meaning.retryable) return true;
  return saysItWasRefused(value) ? false : undefined;
}

/**
 * The innermost error that says anything decides, because a pool or a client that has used up its retries reports every
 * failure as its own time-out. An outage of which nothing more is known is worth another try.
 */
function isWorthRetrying(chain: ErrorChain): boolean {
  const [thrown] = chain;
  // The app may have put its own verdict on a wrapper.
  const own = ownFlag(thrown.value);
  if (own === false || (own && statedAdvice(thrown) === undefined)) return own;
  // Skip the app's wrappers. Their messages say what it was doing, such as sending a password, and not what went wrong.
  const start = chain.findIndex(({ call, value }) => call ?? aggregatedErrors(value));
  const failed = start < 0 ? [] : chain.slice(start);
  const members = failed[0]?.call ? undefined : aggregatedErrors(failed[0]?.value);
  if (members) return members.every((member) => isWorthRetrying(chainOf(member, thrown.origin.app)));
  // What is inside a reply, such as its parsed body, cannot overrule the reply.
  const replyAt = failed.findLastIndex(({ call }) => call?.status !== undefined);
  const deciding = replyAt < 0 ? failed : failed.slice(0, replyAt + 1);
  // A wrapper may know more than its cause: a refused call is refused even if its cause is a closed socket.
  if (deciding.some((entry) => statedAdvice(entry) === false)) return false;
  return deciding.map(adviceFrom).findLast((advice) => advice !== undefined) ?? true;
}

/** Whether another try may succeed, and when. A meaning that the app gave outranks the other service's reply. */
export function withRetry(decision: Decision, chain: ErrorChain): Failure {
  const { rule, status, headers } = decision;
  const ownWait = retryAfterIn(headers);
  if (rule === 'upstream') {
    const waits = chain.map(({ call }) => retryAfterIn(call?.headers));
    return {
      ...decision,
      retryable: isWorthRetrying(chain),
      retryAfter: ownWait ?? waits.find((wait) => wait !== undefined),
    };
  }
  // A deadlock is temporary, whether or not the app answers it with a 503.
  const isBusy = status === 500 && chain.some((entry) => meaningUnder('database', entry)?.retryable);
  return { ...decision, retryable: TEMPORARY.includes(status) || isBusy || ownWait !== undefined, retryAfter: ownWait };
}
