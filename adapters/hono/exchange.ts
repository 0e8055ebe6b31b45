import type { Context } from 'hono';
import { ClientGone } from '../../src/errors/built-in.js';
import type { ErrorResponse } from '../../src/errors/problem.js';
import type { RequestInfo } from '../../src/errors/request.js';
import { type ErrorHandler, internalsOf } from '../../src/handler.js';
import { corrections } from '../../src/http/headers.js';
import { Failures } from '../../src/result/failures.js';
import { isThenable } from '../../src/support/read.js';
import { bodyClosed, nodeBindings } from '../fetch/internals.js';
import { bodyOf, cancelResponseOf, hasOwnBody, isOwnResponse, responseOf, toFetchResponse } from '../fetch/response.js';
import { isAnswered, whyClosed } from '../node/connection.js';
import { keepFromAccessLine, replacing, templateOf } from './internals.js';
import { describeHono } from './request.js';
import { unlessMalformed } from './request-body.js';

// With a WeakMap from the context instead, a failure on Hono costs 11% more.
const FAILURES = Symbol('errmatch.failures');
const WATCHED = Symbol('errmatch.watched');
const ANSWER = Symbol('errmatch.answer');

type Failing = Context & { [FAILURES]?: Failures; [ANSWER]?: ErrorResponse; [WATCHED]?: true };

export function failuresOf(c: Failing): Failures {
  c[FAILURES] ??= new Failures();
  return c[FAILURES];
}

const hasFailed = (c: Failing): boolean => (c[FAILURES]?.count ?? 0) > 0;

/** Whether `registerClientErrors` has answered and logged this request, as it does when the body is too slow. */
const wasRefused = (c: Context): boolean => isAnswered(nodeBindings(c.env)?.incoming.socket ?? null);

/** Logs a failure, unless it repeats an earlier one. */
export function logOnce(
  errors: ErrorHandler,
  c: Context,
  thrown: unknown,
  known?: Partial<RequestInfo>,
): ErrorResponse {
  // V8 is slow to add properties to a copy that was made by spreading: a failure on Hono would cost 15% more.
  return failuresOf(c).log(errors, thrown, Object.assign(describeHono(c), known));
}

/** A Response that the app built and threw, or an error's redirect. Neither is a failure. */
function redirectOf(thrown: unknown): Response | undefined {
  if (isOwnResponse(thrown)) return thrown;
  const response = responseOf(thrown);
  return response && response.status < 400 ? response : undefined;
}

/** Logs the failure, and returns the response that replaces whatever the reply was going to be. */
export function fail(errors: ErrorHandler, c: Failing, thrown: unknown, known?: Partial<RequestInfo>): Response {
  const redirect = redirectOf(thrown);
  if (redirect) return c.newResponse(redirect.body, redirect);
  // An empty response is the public way to read what `c.header` and `c.status` have set.
  const { headers, status } = c.newResponse(null);
  const preset = hasFailed(c) ? undefined : { status };
  const response = { getHeader: (name: string): unknown => headers.get(name) };
  const problem = logOnce(errors, c, thrown, { preset, response, ...known });
  c[ANSWER] = problem;
  cancelResponseOf(thrown);
  keepFromAccessLine(
    c,
    () =>
      internalsOf(errors, 'registerErrorHandler').redactedError(c.error, {
        method: c.req.method,
        url: c.req.url,
        route: templateOf(c),
      }).message,
  );
  return replacing(c, toFetchResponse(problem, nodeBindings(c.env), headers));
}

/** Middleware carries on after `await next()` even if the route failed, and may then set the success's caching. */
export function restoreHeaders(c: Failing): void {
  const problem = c[ANSWER];
  // The `html` option may answer with a 303. Middleware may also have put a success of its own in the problem's place.
  if (!problem || !c.finalized || (c.res.status < 400 && c.res.status !== 303)) return;
  for (const [name, value] of corrections(c.res.headers, problem.headers)) c.header(name, value);
}

/** The same as `fail`, once it is known what the error means. That takes a promise if a body must be read. */
export function answer(errors: ErrorHandler, c: Context, thrown: unknown): Response | Promise<Response> {
  // The connection is closed, so nobody receives this response.
  if (wasRefused(c)) return c.body(null, 400);
  if (hasOwnBody(thrown) && (responseOf(thrown)?.status ?? 0) >= 400) {
    return bodyOf(thrown).then((statedBody) => fail(errors, c, thrown, { statedBody }));
  }
  return unlessMalformed(c, thrown, (error) => fail(errors, c, error));
}

/** On Node, logs a client that leaves before the end of the response. To create each request's signal would cost more. */
export function watchDeparture(errors: ErrorHandler, c: Failing, returned: unknown): void {
  const node = !c[WATCHED] && (isThenable(returned) || bodyClosed(returned)) && nodeBindings(c.env);
  if (!node) return;
  const { incoming, outgoing } = node;
  c[WATCHED] = true;
  outgoing.on('close', () => {
    const reason = hasFailed(c) || wasRefused(c) ? undefined : whyClosed(incoming, outgoing);
    if (reason === 'client') logOnce(errors, c, new ClientGone());
    else if (reason)
      logOnce(errors, c, reason.error, { sentStatus: outgoing.headersSent ? outgoing.statusCode : undefined });
  });
}
