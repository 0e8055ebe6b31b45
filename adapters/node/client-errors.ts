import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Server } from 'node:net';
import type { Duplex } from 'node:stream';
import { parserRefusal, unknownExpectation } from '../../src/errors/protocol.js';
import type { RequestInfo } from '../../src/errors/request.js';
import { type ErrorHandler, internalsOf } from '../../src/handler.js';
import { type Check, checkValue } from '../../src/support/checks.js';
import { read } from '../../src/support/read.js';
import { isAnswered, markAnswered } from './connection.js';
import { exchangeOf } from './exchange.js';
import { responseOn } from './internals.js';
import { describeRequest } from './request.js';
import { writeResponse, writeToSocket } from './write.js';

export const A_SERVER: Check = [
  (value) => typeof read(value, 'address') === 'function',
  "Node's server, which app.listen() returns",
];

/**
 * Handles the requests that Node rejects before any framework sees them: malformed HTTP (400), a request that is too
 * slow (408), an unknown `Expect` (417) and headers that are too large (431). On Fastify, use `serverOptions`.
 *
 * @example registerClientErrors(app.listen(3000), errors);
 */
export function registerClientErrors(server: Server, errors: ErrorHandler): void {
  internalsOf(errors, 'registerClientErrors');
  checkValue('registerClientErrors', 'the first argument', server, A_SERVER);
  server.on('clientError', (error: Error, socket: Duplex) => answerClientError(errors, error, socket));
  answerExpectations(server, errors);
}

export function answerClientError(errors: ErrorHandler, error: Error, socket: Duplex, log?: RequestInfo['log']): void {
  // The parser reports each further chunk of a request that it has refused.
  if (isAnswered(socket)) return;
  const refusal = parserRefusal(error);
  const res = responseOn(socket);
  if (!refusal || !socket.writable) {
    socket.destroy(error); // The client left. If it had a request in progress, that request logs it.
    return;
  }
  markAnswered(socket);
  const request = (res && exchangeOf(res)?.describe()) ?? { method: '-', url: '-', log };
  const response = errors.handle(refusal, request);
  if (res?.headersSent) socket.destroy();
  else writeToSocket(socket, response, startsWithHead(error) ? 'HEAD' : request.method);
}

/** A request that the parser refused has no method, but the error has the bytes that were being parsed. */
function startsWithHead(error: Error): boolean {
  const packet = read(error, 'rawPacket');
  return Buffer.isBuffer(packet) && packet.toString('latin1', 0, 5) === 'HEAD ';
}

const answering = new WeakSet<Server>();

export function answerExpectations(server: Server, errors: ErrorHandler): void {
  // Fastify's plugins share a server, and each may register a handler.
  if (answering.has(server)) return;
  answering.add(server);
  server.on('checkExpectation', (req: IncomingMessage, res: ServerResponse) => {
    if (server.listenerCount('checkExpectation') > 1) return; // The app has its own.
    writeResponse(req, res, errors.handle(unknownExpectation(), describeRequest(req)));
  });
}
