import type { Meaning } from '../../errors/meaning.js';
import { ValidationFailed } from '../../errors/validate.js';
import { listIssues, type RawIssue, type ValidationData, type ValidationIssue } from '../../problem/issues.js';
import { meaningOfClass } from '../defined.js';
import type { Disclosure, Known } from '../known.js';
import { partNamed, type Validator } from './validator.js';

const { status, code, title, detail } = meaningOfClass(ValidationFailed);
const LOGGED_ISSUES = 10;

/** Fastify says which part it was checking, whatever library did the check. */
export function readIssues({ issues }: Validator, error: object): RawIssue[] {
  const all = issues(error as never);
  const part = 'validationContext' in error && partNamed(error.validationContext);
  return part ? all.map((issue) => ({ ...issue, in: part })) : all;
}

function summaryOf({ errors, errorsOmitted = 0 }: ValidationData): string {
  const listed = Math.min(errors.length, LOGGED_ISSUES);
  let summary = '';
  for (let at = 0; at < listed; at++) {
    const issue = errors[at] as ValidationIssue;
    summary += `${at > 0 ? '; ' : ''}${issue.in ?? ''}${issue.pointer} ${issue.detail}`;
  }
  const more = errors.length + errorsOmitted - listed;
  return more > 0 ? `${summary}; and ${more} more` : summary;
}

export const toRule = (name: string, validator: Validator): Known => ({
  target: validator.target,
  // Fastify marks an error from serialising the reply. That is our data, not the client's.
  matches: (value) => validator.matches(value) && !('serialization' in (value as object)),
  name,
  map(error): Meaning {
    const data = listIssues(readIssues(validator, error));
    return { status, code, title, detail, data, safeMessage: summaryOf(data), validation: true };
  },
  causes: false,
  shipped: true,
});

/** These errors hold the input and quote it in their messages, so the log gets the first issues instead. */
export const toDisclosure = (validator: Validator): Disclosure => ({
  target: validator.target,
  matches: validator.matches,
  view: (error) => ({ message: summaryOf(listIssues(readIssues(validator, error), LOGGED_ISSUES)), hideCause: true }),
});
