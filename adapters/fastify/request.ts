import type { FastifyReply, FastifyRequest } from 'fastify';
import type { RequestInfo } from '../../src/errors/request.js';
import type { Check } from '../../src/support/checks.js';
import { checkValue } from '../../src/support/checks.js';
import { dig } from '../../src/support/read.js';
import type { UnknownOr } from '../node/request.js';
import { withSignal } from '../node/request.js';
import { loggerOf } from './logging.js';
import { routesAtPath } from './not-found.js';

const REPLY = Symbol.for('errmatch.fastifyReply');

type Paired = FastifyRequest & { [REPLY]?: FastifyReply };

/** Fastify's request does not lead to its reply, which may be the only one that has the request's id. */
export function rememberReply(reply: FastifyReply): void {
  (reply.request as Paired)[REPLY] = reply;
}

export function describeFastify(request: FastifyRequest, response: FastifyReply | undefined): RequestInfo {
  const { method, headers, id } = request;
  // A request that failed before routing has no route context, and the getters that need one throw.
  const route = dig(request, ['routeOptions', 'url']) as string | undefined;
  const url = request.raw.url ?? '';
  return {
    method,
    url,
    route,
    routesAtPath: () => routesAtPath(request),
    headers,
    id,
    log: loggerOf(request),
    native: request,
    response,
  };
}

const A_REQUEST: Check = [(value) => dig(value, ['raw', 'httpVersion']) !== undefined, "Fastify's request"];

/**
 * Describes a request for `errors.capture`, so that the line has its route, its ids and its logger.
 *
 * @example errors.capture(error, { request: requestInfo(request), context: { item } })
 */
// The request is not typed as Fastify's, so that it may have any server, schema and logger.
export function requestInfo<Given>(
  request: UnknownOr<Given, { readonly raw: object; readonly method: string }>,
): RequestInfo;
export function requestInfo(given: unknown): RequestInfo {
  checkValue('requestInfo', 'the argument', given, A_REQUEST);
  const request = given as Paired;
  const reply = request[REPLY];
  return withSignal(describeFastify(request, reply), request.raw, reply?.raw);
}
