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

// This is not a closure, because an error's stack keeps its functions alive, and a closure would keep the whole text.
const invalidResponse = (text: string, what: string, call: CallParts): ReceivedError =>
  new ReceivedError(
    'invalid_response',
    { text: excerptOf(text) },
    `The ${call.response?.status} response ${what}.`,
    call,
  );

async function readFailure(response: Response, options: AnyReplyOptions, call: CallParts): Promise<Outcome> {
  const { text } = response.bodyUsed ? { text: '' } : await readStart(response, MAX_PROBLEM_BYTES);
  const contentType = response.headers.get('content-type') ?? '';
  const problem = /json/i.test(contentType) ? asProblem(text, contentType) : undefined;
  return err(
    problem ? await errorFromProblem(problem, options, call) : invalidResponse(text, 'is not a problem document', call),
  );
}

async function readSuccess(response: Response, schema: Schema, call: CallParts): Promise<Outcome> {
  const text = await response.text();
  // A schema that allows `undefined` accepts an empty body, such as a 204's.
  const body = parseJson(text);
  if (body === undefined && text !== '') return err(invalidResponse(text, 'is not JSON', call));
  const checked = await checkReceived(schema, body);
  if (!checked.misfit) return ok(checked.value);
  return err(Object.assign(invalidResponse(text, 'does not fit its schema', call), checked.misfit));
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
    call = { request, response };
    if (response.status >= 400) return await readFailure(response, options, call);
    return options.response ? await readSuccess(response, options.response, call) : ok(response);
  } catch (cause) {
    return err(failedToArrive(cause, call, signal));
  }
}
