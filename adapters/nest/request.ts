import type { RequestInfo } from '../../src/errors/request.js';
import { read } from '../../src/support/read.js';
import * as express from '../express/request.js';
import * as fastify from '../fastify/request.js';

/**
 * Describes the request from `@Req()`, on either platform, for `errors.capture`, so that the line has its route, its ids and its logger.
 *
 * @example errors.capture(error, { request: requestInfo(req), context: { item } })
 */
export function requestInfo(request: object): RequestInfo {
  return read(request, 'raw') ? fastify.requestInfo<unknown>(request) : express.requestInfo<unknown>(request);
}
