import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import type { ErrorResponse } from '../../src/errors/problem.js';
import { namesOf } from '../../src/errors/status.js';
import { read } from '../../src/support/read.js';

/** Headers that described the success body. Others stay: CORS, `Vary`, cookies, security and request-id headers. */
const STALE: ReadonlySet<string> = new Set([
  'content-type',
  'content-length',
  'content-encoding',
  'content-language',
  'content-location',
  'content-range',
  'content-disposition',
  'content-digest',
  'content-md5',
  'repr-digest',
  'digest',
  'accept-ranges',
  'transfer-encoding',
  'trailer',
  'etag',
  'last-modified',
  'cache-control',
  'cdn-cache-control',
  'surrogate-control',
  'expires',
  'age',
  'location',
]);

export const isStale = (name: string): boolean => STALE.has(name);

/** `Vary` is a list that several middlewares add to, so an error adds to it too. */
export const mergeVary = (existing: unknown, added: string | string[]): string =>
  [...new Set(`${existing ?? ''},${added}`.split(/\s*,\s*/))].filter(Boolean).join(', ');

/** Writes the problem in place of whatever the response was going to be. */
export function writeResponse(
  req: IncomingMessage,
  res: ServerResponse,
  { status, headers, body }: ErrorResponse,
): void {
  for (const name of res.getHeaderNames()) if (STALE.has(name)) res.removeHeader(name);
  // A spread with a key after it takes a slow path in V8.
  const all: OutgoingHttpHeaders = Object.assign({}, headers);
  all['content-length'] = Buffer.byteLength(body);
  if (headers.vary) all.vary = mergeVary(res.getHeader('vary'), headers.vary);
  // The phrase is given, or one set for the success would stay: "500 Created". HTTP/2 has none, and warns of one.
  if (req.httpVersionMajor < 2) res.writeHead(status, namesOf(status).title, all);
  else res.writeHead(status, all);
  res.end(body);
}

/** Ends a started response so that the client cannot take it for a whole one. */
export function cutOff(req: IncomingMessage, res: ServerResponse): void {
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
): void {
  const all = { ...headers, 'content-length': String(Buffer.byteLength(body)), connection: 'close' };
  const fields = Object.entries(all).flatMap(([name, value]) => [value].flat().map((item) => `${name}: ${item}\r\n`));
  socket.end(`HTTP/1.1 ${status} ${namesOf(status).title}\r\n${fields.join('')}\r\n${body}`, () => socket.destroy());
}
