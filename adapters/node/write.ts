import type { IncomingMessage, ServerResponse } from 'node:http';
import type { ErrorResponse } from '../../src/errors/problem.js';
import { namesOf } from '../../src/errors/status.js';
import { read } from '../../src/support/read.js';
import { markEnded } from './ending.js';
import { headersToSend, mergeLists, removeStaleHeaders } from './headers.js';
import { ignoreLateWrites, ignoreWritesAfter } from './late-writes.js';

/** Writes the problem in place of whatever the response was going to be. */
export function writeResponse(req: IncomingMessage, res: ServerResponse, response: ErrorResponse): void {
  const { status, body } = response;
  removeStaleHeaders(req, res, status);
  const headers = headersToSend(req, res, response);
  headers['content-length'] = String(Buffer.byteLength(body));
  // The phrase is given, or one set for the success would stay: "500 Created". HTTP/2 has none, and warns of one.
  if (req.httpVersionMajor < 2) res.writeHead(status, namesOf(status).title, headers);
  else res.writeHead(status, headers);
  // With `rejectNonStandardBodyWrites`, Node throws if a response to HEAD is given a body.
  const sent = req.method === 'HEAD' ? undefined : body;
  res.end(sent);
  markEnded(res);
  ignoreWritesAfter(res, sent);
}

/** Ends a started response so that the client cannot take it for a whole one. */
export function cutOff(req: IncomingMessage, res: ServerResponse): void {
  ignoreLateWrites(res);
  if (req.httpVersionMajor === 2) {
    // Without an error, the stream would be reset with NO_ERROR.
    (read(res, 'stream') as { destroy(error: Error): void }).destroy(new Error('The response failed.'));
    return;
  }
  try {
    // Where the body ends with the connection (HTTP/1.0, as from nginx by default), only a reset tells.
    if (!res.chunkedEncoding && !res.hasHeader('content-length')) req.socket.resetAndDestroy();
  } catch {
    // Only a plain TCP socket can be reset.
  }
  res.destroy();
}

/** Writes a whole response to a socket that has no ServerResponse, and closes it. */
export function writeToSocket(
  socket: NodeJS.WritableStream & { destroy(): void },
  { status, headers, body }: ErrorResponse,
  method?: string,
): void {
  const connection = mergeLists(headers.upgrade && 'upgrade', 'close');
  const all = { ...headers, 'content-length': String(Buffer.byteLength(body)), connection };
  const fields = Object.entries(all).flatMap(([name, value]) => [value].flat().map((item) => `${name}: ${item}\r\n`));
  const head = `HTTP/1.1 ${status} ${namesOf(status).title}\r\n${fields.join('')}\r\n`;
  socket.end(method === 'HEAD' ? head : head + body, () => socket.destroy());
}
