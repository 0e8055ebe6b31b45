import type { FailureRecord } from '../classify/record.js';
import { synchronous } from '../errors/fault.js';
import { isFreeMember } from '../errors/meaning.js';
import type { Problem } from '../errors/problem.js';
import { scrubMembersForClient } from '../scrub/response.js';
import type { Scrubber } from '../scrub/scrubber.js';
import { isRecord } from '../support/read.js';
import type { ProblemSource } from './source.js';
import { sourceOf } from './source.js';

export type Extend = (problem: Problem, source: ProblemSource) => object | undefined;

/** The members that the `extend` option adds to a problem. It throws if the option's function does. */
export function extensionFor(problem: Problem, record: FailureRecord, scrubber: Scrubber, extend: Extend): object {
  const given = synchronous(extend(problem, sourceOf(record))) ?? {};
  if (!isRecord(given)) throw new TypeError('It must return an object with the members to add, or nothing.');
  // Clients rely on the error's own data, so that stays too.
  const isNew = ([name]: [string, unknown]): boolean => isFreeMember(name) && !Object.hasOwn(record.failure.data, name);
  return scrubMembersForClient(Object.fromEntries(Object.entries(given).filter(isNew)), scrubber);
}
