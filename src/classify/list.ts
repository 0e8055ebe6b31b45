import type { ValidationData } from '../errors/issues.js';
import { mergeIssues } from '../errors/issues.js';
import { isValidationFailure } from '../errors/validation-failed.js';
import type { Match } from './user-rules.js';

/** More errors than this in one list are a mistake in themselves. */
const MAX_MEMBERS = 10_000;

/**
 * The meaning of a list of errors, as from `combineWithAllErrors`. Every member must have a meaning. A 5xx wins, because
 * correcting the request would not help. Otherwise the first member decides, and validation failures merge into one.
 */
export function matchList(value: unknown, matchMember: (member: unknown) => Match | undefined): Match | undefined {
  if (!Array.isArray(value) || value.length > MAX_MEMBERS) return undefined;
  const matches: Match[] = [];
  for (const member of value) {
    const match = matchMember(member);
    if (!match) return undefined;
    matches.push(match);
  }
  const chosen = matches.find(({ meaning }) => meaning.status >= 500) ?? matches[0];
  if (!chosen || !isValidationFailure(chosen.meaning)) return chosen;
  const lists = matches.flatMap(({ meaning }) =>
    isValidationFailure(meaning) ? [meaning.data as ValidationData] : [],
  );
  return { rule: chosen.rule, meaning: { ...chosen.meaning, data: mergeIssues(lists) } };
}
