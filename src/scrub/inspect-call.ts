import type { ChainEntry } from '../classify/chain.js';
import { attempt } from '../errors/fault.js';
import { retryAfterIn } from '../http/headers.js';
import type { UpstreamCall } from '../libraries/library.js';
import { problemIn } from '../libraries/upstream/body.js';
import { isNetworkFailure } from '../libraries/upstream/network.js';
import { type Reply, replyOf } from '../libraries/upstream/reply.js';
import { sentBy } from '../libraries/upstream/sent.js';
import { Budget } from '../support/budget.js';
import { isObject } from '../support/read.js';
import { MAX_MESSAGE, startOf } from '../text/clip.js';
import { withoutLibraryQuotes, withoutLikelyValues } from '../text/message.js';
import { keysInPath, safeUrl, withoutSegments } from '../text/path.js';
import { isInputKey, payloadValuesOf } from '../text/payload.js';
import { withoutWithheld } from '../text/quotes.js';
import type { InspectedError } from './inspect.js';

// The first stage, for the call to another service that a chain of errors is about.

/** The reply's reason, without the input that it repeats. */
function inspectReason({ reasons }: Reply, entry: ChainEntry, errors: readonly InspectedError[]): string {
  const error = entry.value as object;
  const valuesUnder = (keys: string[], holder = error): string[] =>
    payloadValuesOf(holder, keys, true, new Budget(STEPS_PER_REPLY));
  const keys = Object.keys(error);
  const request = { input: attempt('reply', [], () => sentBy(error, entry.call?.url)) };
  const sent = [...valuesUnder(keys.filter(isInputKey)), ...valuesUnder(['input'], request)];
  // These come from the reply too, so they include its reasons.
  const others = [...valuesUnder(keys), ...errors.flatMap(({ withheld }) => withheld)];
  const values = [...sent, ...others.filter((value) => !reasons.includes(value))];
  return withoutLikelyValues(withoutLibraryQuotes(withoutWithheld(startOf(reasons.join(': '), MAX_MESSAGE), values)));
}

const STEPS_PER_REPLY = 2000;

/** Some SDKs keep the network's error where they would keep a reply. */
function gotNoReply(errors: readonly InspectedError[]): boolean {
  if (errors.some(({ entry }) => entry.call?.status !== undefined)) return false;
  return errors.some(({ entry }) => isNetworkFailure(entry.value));
}

function inspectReply(errors: readonly InspectedError[], withhold: boolean): Pick<UpstreamCall, 'reason' | 'body'> {
  if (gotNoReply(errors)) return {};
  for (const { entry } of errors) {
    const error = entry.value as object;
    const reply = entry.call && replyOf(error, entry.library);
    // If an entry rewrites the error's message, that message must not come back as the reason.
    if (!reply || (reply.body === error && entry.library?.safeMessage)) continue;
    const { reasons, kind, body } = reply;
    if (!withhold) {
      const whole = attempt('reply', [], () => (isObject(body) ? JSON.stringify(body) : String(body)));
      return { reason: reasons.join(': ') || undefined, body: whole };
    }
    return { reason: reasons.length > 0 ? inspectReason(reply, entry, errors) : undefined, body: kind };
  }
  return {};
}

/** What leads from this line to the other service's. */
function inspectTrail(errors: readonly InspectedError[]): Pick<UpstreamCall, 'instance' | 'code'> {
  for (const { entry } of errors) {
    const problem = entry.call && problemIn(entry.value, entry.library, entry.call.headers);
    if (problem) return { instance: problem.instance, code: problem.code };
  }
  return {};
}

/** Each fact comes from the first error that has it: an SDK's error may know the URL, and its cause the host. */
export function inspectCall(errors: readonly InspectedError[], withhold: boolean): UpstreamCall | undefined {
  if (!errors.some(({ entry }) => entry.call)) return undefined;
  const known = <Key extends keyof UpstreamCall>(key: Key): UpstreamCall[Key] =>
    errors.find(({ entry }) => entry.call?.[key] !== undefined)?.entry.call?.[key];
  const url = safeUrl(known('url'));
  const status = known('status');
  return {
    method: known('method'),
    url: url && withoutSegments(url, keysInPath(url)),
    host: /^[a-z][a-z\d+.-]*:\/\/([^/]+)/i.exec(url ?? '')?.[1] ?? known('host'),
    status: typeof status === 'number' ? status : undefined,
    requestId: known('requestId'),
    headers: known('headers'),
    retryAfter: errors.map(({ entry }) => retryAfterIn(entry.call?.headers)).find((wait) => wait !== undefined),
    ...attempt('reply', [], () => inspectTrail(errors)),
    ...attempt('reply', [], () => inspectReply(errors, withhold)),
  };
}
