import { ResultAsync } from 'neverthrow';
import type { DefinedErrorClass } from '../errors/define.js';
import type { Schema } from '../errors/schema.js';
import { read, readText } from '../support/read.js';
import type { AnyReplyOptions, ReplyOptions } from './options.js';
import { toReplyOptions } from './options.js';
import type { CallError, CallParts } from './received.js';
import { readReply } from './reply.js';

// The types of the results are written out, because a user's declaration file could not name an alias from this package.

type ClassList = readonly DefinedErrorClass[];

/** The call, for the log. The query string and any credentials are left out, because other loggers may print the error. */
function describeCall(input: unknown, init: RequestInit): CallParts['request'] {
  const url = readText(input, 'url') ?? readText(input, 'href') ?? String(input);
  const method = init.method ?? readText(input, 'method') ?? 'GET';
  return { method, url: url.replace(/[?#].*/s, '').replace(/\/\/[^/]*@/, '//') };
}

/**
 * `fetch`, with every way of failing in the error type. For any status below 400, `Ok` holds the response with its body
 * unread, or with the `response` option the parsed reply. It never rejects.
 *
 * @example
 * const result = await fetchResult('/items/1/purchase', { method: 'POST', errors: [OutOfStock] });
 * if (result.isErr() && result.error.code === 'out_of_stock') show(result.error.data.item);
 * @example
 * app.post('/orders', fromResult(() => fetchResult(`${stock}/holds`, { method: 'POST', relay: [OutOfStock], response: Hold })));
 */
export function fetchResult<
  const Classes extends ClassList = [],
  const Relayed extends ClassList = [],
  S extends Schema | undefined = undefined,
>(
  input: string | URL | Request,
  options?: RequestInit & ReplyOptions<Classes, Relayed, S>,
): ResultAsync<
  S extends Schema ? NonNullable<S['~standard']['types']>['output'] : Response,
  CallError<Classes, Relayed>
>;
// `Parameters<typeof fetchResult>` gives the last form, so that is the plain one, whose `Ok` is known to be a Response.
export function fetchResult<const Classes extends ClassList = []>(
  input: string | URL | Request,
  options?: RequestInit & { readonly errors?: Classes },
): ResultAsync<Response, CallError<Classes>>;
export function fetchResult(
  input: string | URL | Request,
  { errors, relay, response, ...init }: RequestInit & AnyReplyOptions = {},
): ResultAsync<unknown, unknown> {
  const options = toReplyOptions('fetchResult', { errors, relay, response });
  const signal = init.signal ?? read(input, 'signal');
  return new ResultAsync(readReply(() => fetch(input, init), options, describeCall(input, init), signal));
}

/**
 * What `fetchResult` does, for a response that you already have. The second argument is the list `errors`, or an object
 * with any of `errors`, `relay` and `response`.
 *
 * @example readProblem(await fetch(url), { relay: [OutOfStock], response: Hold })
 */
export function readProblem<
  const Classes extends ClassList = [],
  const Relayed extends ClassList = [],
  S extends Schema | undefined = undefined,
>(
  response: Response,
  options?: Classes | ReplyOptions<Classes, Relayed, S>,
): ResultAsync<
  S extends Schema ? NonNullable<S['~standard']['types']>['output'] : Response,
  CallError<Classes, Relayed>
>;
// `Parameters<typeof readProblem>` gives the last form, so that is the plain one, whose `Ok` is known to be a Response.
export function readProblem<const Classes extends ClassList = []>(
  response: Response,
  errors?: Classes,
): ResultAsync<Response, CallError<Classes>>;
export function readProblem(response: Response, options?: unknown): ResultAsync<unknown, unknown> {
  return new ResultAsync(readReply(() => response, toReplyOptions('readProblem', options)));
}
