import { isRecord } from '../support/read.js';

/** A problem document, less the standard members that had the wrong type. */
export interface ReceivedProblem {
  readonly type: string;
  readonly title?: string;
  readonly status?: number;
  readonly detail?: string;
  readonly instance?: string;
  readonly code?: string;
  readonly [member: string]: unknown;
}

/** No more than this is read of another service's failed reply. */
export const MAX_PROBLEM_BYTES = 2 ** 20;

const TEXT_MEMBERS = ['type', 'title', 'detail', 'instance', 'code'];

/** The result is undefined if the text is not JSON. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/**
 * Returns the problem document in a body, which is JSON text or a parsed value. If `contentType` does not declare a
 * problem, the body must look like one, because some servers send theirs as plain JSON.
 */
export function asProblem(body: unknown, contentType = ''): ReceivedProblem | undefined {
  const parsed = typeof body === 'string' ? parseJson(body) : body;
  if (!isRecord(parsed)) return undefined;
  const members = { ...parsed };
  // RFC 9457 says to ignore a member of the wrong type.
  for (const name of TEXT_MEMBERS) if (typeof members[name] !== 'string') delete members[name];
  if (typeof members.status !== 'number') delete members.status;
  const isDeclared = /^\s*application\/problem\+json\s*(?:;|$)/i.test(contentType);
  const looksLikeOne = members.title && (members.type || members.status);
  return isDeclared || looksLikeOne ? { type: 'about:blank', ...members } : undefined;
}
