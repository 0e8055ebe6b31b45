import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Request } from 'express';
import type { RequestInfo } from '../../src/errors/request.js';
import { pathOf } from '../../src/errors/request.js';
import { checkValue } from '../../src/support/checks.js';
import type { UnknownOr } from '../node/request.js';
import { A_NODE_REQUEST, describeRequest, withSignal } from '../node/request.js';
import { routesAtPath, templateOf } from './routing.js';

export function describeExpress(req: Request, response: ServerResponse | undefined, isRouted: boolean): RequestInfo {
  const url = req.originalUrl ?? req.url;
  const route = isRouted ? templateOf(req, pathOf(url)) : undefined;
  return describeRequest(req, {
    url,
    route,
    routesAtPath: () => routesAtPath(req, pathOf(url)),
    native: req,
    response,
  });
}

/**
 * Describes a request for `errors.capture`, so that the line has its route, its ids and its logger.
 *
 * @example errors.capture(error, { request: requestInfo(req), context: { item } })
 */
export function requestInfo<Given>(req: UnknownOr<Given, IncomingMessage>): RequestInfo;
export function requestInfo(given: unknown): RequestInfo {
  const req = given as Request;
  checkValue('requestInfo', 'the argument', req, A_NODE_REQUEST);
  return withSignal(describeExpress(req, req.res, true), req, req.res);
}
