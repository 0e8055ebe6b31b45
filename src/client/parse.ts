import type { DefinedErrorClass } from '../errors/define.js';
import { asProblem } from '../errors/received-problem.js';
import type { ListedErrors } from './options.js';
import { toReplyOptions } from './options.js';
import { errorFromProblem, excerptOf } from './problem.js';
import type { CallError } from './received.js';
import { ReceivedError } from './received.js';

/**
 * Returns the typed error for a problem that is not a whole response: an item of a batch, or the `data` of an error
 * event. `value` is the problem, or its JSON. Anything else gives `invalid_response`. It never rejects.
 *
 * @example events.addEventListener('error', async ({ data }) => show(await parseProblem(data, [OutOfStock])));
 */
export function parseProblem<
  const Classes extends readonly DefinedErrorClass[] = [],
  const Relayed extends readonly DefinedErrorClass[] = [],
>(
  value: unknown,
  options?: Classes | ListedErrors<Classes, Relayed>,
): Promise<
  | Exclude<CallError<Classes, Relayed>, { readonly code: 'invalid_response' | 'network_error' | 'aborted' }>
  | ReceivedError<'invalid_response', { readonly text: string }, undefined>
>;
export function parseProblem(value: unknown, given?: unknown): Promise<unknown> {
  const options = toReplyOptions('parseProblem', given);
  const problem = asProblem(value);
  // With no response around it, the problem must state its own status.
  if (problem?.status) return errorFromProblem(problem, options, {});
  const text = typeof value === 'string' ? excerptOf(value) : '';
  return Promise.resolve(new ReceivedError('invalid_response', { text }, 'The value is not a problem document.', {}));
}
