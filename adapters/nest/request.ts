import type { RequestInfo } from '../../src/errors/request.js';
import * as express from '../express/request.js';
import * as fastify from '../fastify/request.js';
import { A_NODE_REQUEST } from '../node/request.js';

/**
 * Describes the request from `@Req()`, on either platform, for `errors.capture`, so that the line has its route, its ids and its logger.
 *
 * @example errors.capture(error, { request: requestInfo(req), context: { item } })
 */
export function requestInfo(request: object): RequestInfo {
  // Express's request is Node's own, and Fastify's only holds it.
  const [isNodeRequest] = A_NODE_REQUEST;
  return isNodeRequest(request) ? express.requestInfo<unknown>(request) : fastify.requestInfo<unknown>(request);
}
