import type { Decision } from '../errors/failure.js';
import { attempt } from '../errors/fault.js';
import { isOwnIssueList } from '../errors/issues.js';
import { isSendable } from '../http/headers.js';
import { isObject, read } from '../support/read.js';
import type { Scrubber } from './scrubber.js';

/** A body's members are searched down to this depth. */
const MAX_DEPTH = 8;

/** Returns the value itself if none of its strings changed, so that an ordinary body is not copied. */
function scrubValue(value: unknown, scrubber: Scrubber, open: readonly unknown[]): unknown {
  if (typeof value === 'string') return scrubber.response(value);
  if (!isObject(value) || ArrayBuffer.isView(value) || open.length === MAX_DEPTH || open.includes(value)) return value;
  const toJSON = read(value, 'toJSON');
  // If `toJSON` throws, it does so again when the body is written, and is reported then.
  const sent = typeof toJSON === 'function' ? attempt('response', [], () => toJSON.call(value)) : value;
  const inside = [...open, value];
  const scrubbed = isObject(sent) ? scrubMembers(sent, scrubber, inside) : scrubValue(sent, scrubber, inside);
  return Object.is(scrubbed, sent) ? value : scrubbed;
}

function scrubMembers(value: object, scrubber: Scrubber, open: readonly unknown[]): object {
  let copy: Record<string, unknown> | undefined;
  for (const key of Object.keys(value)) {
    const member = read(value, key);
    const scrubbed = scrubValue(member, scrubber, open);
    if (Object.is(scrubbed, member)) continue;
    copy ??= (Array.isArray(value) ? [...value] : { ...value }) as Record<string, unknown>;
    copy[key] = scrubbed;
  }
  return copy ?? value;
}

/** Members that the app adds to a body lose the same as the failure's own. */
export const scrubMembersForClient = (members: object, scrubber: Scrubber): object =>
  scrubber.mayChangeResponse() ? scrubMembers(members, scrubber, []) : members;

/** The failure as the client may see it: a message that was copied into it has lost what it loses in the log. */
export function scrubFailure(failure: Decision, scrubber: Scrubber): Decision {
  // These are in errmatch's own words, or in a validator's that have lost their values already.
  if (failure.rule === 'unexpected' || failure.rule === 'upstream' || isOwnIssueList(failure.data.errors))
    return failure;
  if (!scrubber.mayChangeResponse()) return failure;
  const { title, detail, data, headers } = failure;
  const sent = { title, detail, data, headers };
  const scrubbed = scrubValue(sent, scrubber, []) as typeof sent;
  if (scrubbed === sent) return failure;
  // The mark of a cut, for one, cannot be sent in a header.
  const sendable = Object.entries(scrubbed.headers).filter(([name, value]) => isSendable(name, value));
  return { ...failure, ...scrubbed, headers: Object.fromEntries(sendable) };
}
