import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Http2ServerRequest } from 'node:http2';
import type { RequestInfo } from '../../src/errors/request.js';
import type { Check } from '../../src/support/checks.js';
import { checkValue } from '../../src/support/checks.js';
import { read } from '../../src/support/read.js';
import { connectionOf, hasLeft } from './connection.js';
import { responseOn } from './internals.js';

/** With what pino-http, and request-id middleware, put on Node's request. */
export function describeRequest(req: IncomingMessage, known: Partial<RequestInfo> = {}): RequestInfo {
  const { url = req.url ?? '', route, routesAtPath, native, response } = known;
  const { id, log } = req as IncomingMessage & Pick<RequestInfo, 'id' | 'log'>;
  return { method: req.method ?? '', url, route, routesAtPath, headers: req.headers, id, log, native, response };
}

/** A route table's `request.native` has the type `unknown`, and is checked only at run time. */
export type UnknownOr<Given, Native> = unknown extends Given ? Given : Native;

export const A_NODE_REQUEST: Check = [
  (value) => typeof read(value, 'httpVersion') === 'string',
  "the server's own request",
];

/** For `errors.capture`: an item that fails only because the client has left is then a 499, and not the server's failure. */
export function withSignal(request: RequestInfo, req: IncomingMessage, res: ServerResponse | undefined): RequestInfo {
  const signal = {
    get aborted(): boolean {
      return res !== undefined && !res.writableFinished && hasLeft(req, res);
    },
    get ownErrors(): unknown {
      return res && connectionOf(req, res).ownErrors;
    },
  };
  return { ...request, signal };
}

/**
 * Describes a request of Node's own server, for `errors.capture` or `errors.handle`.
 *
 * @example errors.capture(error, { request: requestInfo(req) })
 */
export function requestInfo(req: IncomingMessage | Http2ServerRequest): RequestInfo;
export function requestInfo(given: object): RequestInfo {
  const req = given as IncomingMessage;
  checkValue('requestInfo', 'the argument', req, A_NODE_REQUEST);
  const response = responseOn(req.socket);
  return withSignal(describeRequest(req, { native: req, response }), req, response);
}
