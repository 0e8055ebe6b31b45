import { err, ok, type Result } from 'neverthrow';
import type { DefinedError } from '../errors/define.js';
import { asProblem, MAX_PROBLEM_BYTES, parseJson } from '../errors/received-problem.js';
import type { Schema } from '../errors/schema.js';
import { read, readText } from '../support/read.js';
import { readStart } from '../support/response-text.js';
import type { AnyReplyOptions } from './options.js';
import { errorFromProblem, excerptOf } from './problem.js';
import type { CallParts } from './received.js';
import { ReceivedError } from './received.js';
import { checkReceived } from './schema.js';

// From a response to a Result.

export type Outcome = Result<unknown, ReceivedError | DefinedError>;

async function readFailure(response: Response, options: AnyReplyOptions, call: CallParts): Promise<Outcome> {
  const { text } = response.bodyUsed ? { text: '' } : await readStart(response, MAX_PROBLEM_BYTES);
  const contentType = response.headers.get('content-type') ?? '';
  const problem = /json/i.test(contentType) ? asProblem(text, contentType) : undefined;
  if (problem) return err(await errorFromProblem(problem, options, call));
  const message = `The ${response.status} response is not a problem document.`;
  return err(new ReceivedError('invalid_response', { text: excerptOf(text) }, message, call));
}

async function readSuccess(response: Response, schema: Schema, call: CallParts): Promise<Outcome> {
  const text = await response.text();
  const invalid = (what: string): ReceivedError =>
    new ReceivedError('invalid_response', { text: excerptOf(text) }, `The ${response.status} response ${what}.`, call);
  // A schema that allows `undefined` accepts an empty body, such as a 204's.
  const body = parseJson(text);
  if (body === undefined && text !== '') return err(invalid('is not JSON'));
  const checked = await checkReceived(schema, body);
  const { misfit } = checked;
  return misfit ? err(Object.assign(invalid('does not fit its schema'), misfit)) : ok(checked.value);
}

function failedToArrive(cause: unknown, call: CallParts, signal: unknown): ReceivedError {
  const aborted = read(signal, 'aborted') || /^(?:Abort|Timeout)Error$/.test(readText(cause, 'name') ?? '');
  const parts = { ...call, cause };
  return aborted
    ? new ReceivedError('aborted', undefined, 'The request was aborted.', parts)
    : new ReceivedError('network_error', undefined, 'The request did not complete.', parts);
}

/** Waits for a response and reads what `options` asks for. It never rejects. */
export async function readReply(
  send: () => Promise<Response> | Response,
  options: AnyReplyOptions,
  request?: CallParts['request'],
  signal?: unknown,
): Promise<Outcome> {
  let call: CallParts = { request };
  try {
    const response = await send();
    const isFailure = response.status >= 400;
    call = { request, response };
    if (isFailure) return await readFailure(response, options, call);
    return options.response ? await readSuccess(response, options.response, call) : ok(response);
  } catch (cause) {
    return err(failedToArrive(cause, call, signal));
  }
}
