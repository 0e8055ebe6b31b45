import type { Context } from 'koa';
import type { ErrorResponse } from '../../src/errors/problem.js';
import { namesOf } from '../../src/errors/status.js';
import { headersToSend, removeStaleHeaders } from '../node/headers.js';
import { ignoreWritesOnceEnded } from '../node/late-writes.js';

/** Puts a problem on the context, as a hand-written error middleware does. Koa sends it after all middleware has run. */
export function setProblem(ctx: Context, response: ErrorResponse): void {
  const { req, res } = ctx;
  const { status, body } = response;
  removeStaleHeaders(req, res, status);
  ctx.status = status;
  if (req.httpVersionMajor < 2) ctx.message = namesOf(status).title;
  // An object, so that the middleware above can read its members.
  ctx.body = body.startsWith('{') ? JSON.parse(body) : body;
  ctx.set(headersToSend(req, res, response)); // After the body, because Koa 2 resets the type.
  ignoreWritesOnceEnded(res);
}
