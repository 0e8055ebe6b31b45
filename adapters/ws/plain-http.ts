// Once a server has an `upgrade` listener, Node sends it every request with that header, `h2c` ones too. These give
// such a request back to the app.
import type { IncomingMessage } from 'node:http';
import type { Server } from 'node:net';
import type { Duplex } from 'node:stream';
import { Server as TlsServer } from 'node:tls';
import { tooManyHeaders } from '../../src/errors/protocol.js';
import type { ErrorHandler } from '../../src/handler.js';
import { describeRequest } from '../node/exchange.js';
import { writeToSocket } from '../node/write.js';

export interface Upgrade {
  readonly req: IncomingMessage;
  readonly socket: Duplex;
  readonly head: Buffer;
}

type HttpServer = Server & {
  maxHeadersCount?: number | null;
  shouldUpgradeCallback?: (req: IncomingMessage) => boolean;
};

/** Newer versions of Node ask before they treat a request as an upgrade. */
export function upgradeOnlyIf(server: HttpServer, isWanted: (req: IncomingMessage) => boolean): void {
  const earlier = server.shouldUpgradeCallback;
  if (earlier) server.shouldUpgradeCallback = (req) => earlier.call(server, req) && isWanted(req);
}

const DEFAULT_MAX_HEADERS = 1000;

/** On older versions, the request is written out again without its `Upgrade` header, and parsed a second time. */
export function serveAsPlainHttp(server: HttpServer, errors: ErrorHandler, { req, socket, head }: Upgrade): void {
  const maxHeaders = server.maxHeadersCount ?? DEFAULT_MAX_HEADERS;
  // Node drops the headers past its limit. Without `Content-Length`, the body would be read as another request.
  if (maxHeaders > 0 && req.rawHeaders.length >= maxHeaders * 2) {
    const response = errors.handle(tooManyHeaders(), describeRequest(req, req.url ?? '', undefined, undefined));
    writeToSocket(
      socket.on('error', () => socket.destroy()),
      response,
      req.method,
    );
    return;
  }
  const fields = req.rawHeaders.flatMap((name, at) =>
    at % 2 === 0 && name.toLowerCase() !== 'upgrade' ? `${name}: ${req.rawHeaders[at + 1]}\r\n` : [],
  );
  socket.unshift(
    Buffer.concat([
      Buffer.from(`${req.method} ${req.url} HTTP/${req.httpVersion}\r\n${fields.join('')}\r\n`, 'latin1'),
      head,
    ]),
  );
  server.emit(server instanceof TlsServer ? 'secureConnection' : 'connection', socket);
}
