import type { DefinedError } from '../errors/define.js';
import { definitionOf } from '../errors/define.js';
import { isFreeMember } from '../errors/meaning.js';
import type { ReceivedProblem } from '../errors/received-problem.js';
import { isRecord } from '../support/read.js';
import type { AnyReplyOptions } from './options.js';
import type { CallParts } from './received.js';
import { ReceivedError } from './received.js';
import { relayedError } from './relay.js';
import { checkReceived } from './schema.js';

// From a problem document to the typed error.

const EXCERPT = 1000;

/** The start of a body. It is copied, because V8 keeps a whole string alive for as long as a slice of it lives. */
export const excerptOf = (text: string): string => [...text.slice(0, EXCERPT)].join('');

/** A server that sends no `code` is known by the end of its `type`. */
const codeOf = ({ code, type }: ReceivedProblem): string | undefined => code ?? type.split(/[/:#]/).pop();

const isIssue = (issue: unknown): boolean =>
  isRecord(issue) && typeof issue.pointer === 'string' && typeof issue.detail === 'string';

const dataIn = (problem: ReceivedProblem): object =>
  Object.fromEntries(Object.entries(problem).filter(([name]) => isFreeMember(name)));

/** The error for a problem. A listed error whose data does not fit its schema is an unknown problem. */
export async function errorFromProblem(
  problem: ReceivedProblem,
  { errors = [], relay = [] }: AnyReplyOptions,
  call: CallParts,
): Promise<ReceivedError | DefinedError> {
  const message = problem.detail ?? problem.title ?? `Status ${(call.response ?? problem).status}`;
  const received = (code: string, data: unknown): ReceivedError =>
    new ReceivedError(code, data, message, { ...call, problem });

  const code = codeOf(problem);
  const listed = [...relay, ...errors].find((errorClass) => errorClass.code === code);
  if (listed) {
    const schema = definitionOf(listed)?.data;
    const checked = schema ? await checkReceived(schema, dataIn(problem)) : { value: undefined };
    if (checked.misfit) return Object.assign(received('unknown_problem', problem), checked.misfit);
    return relay.includes(listed)
      ? relayedError(listed, checked.value, problem, call)
      : received(listed.code, checked.value);
  }
  const { errors: issues, errorsOmitted } = problem;
  if (code !== 'validation_failed' || !Array.isArray(issues)) return received('unknown_problem', problem);
  return received(code, {
    errors: issues.filter(isIssue),
    ...(typeof errorsOmitted === 'number' && { errorsOmitted }),
  });
}
