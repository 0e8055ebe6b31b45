import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { read } from '../../src/support/read.js';

/** How long, in milliseconds, a connection that is to be closed stays open for the rest of an upload. */
const LINGER = 2000;

/**
 * Reads and drops the rest of a request body. Many clients read the response only after they have sent everything, and
 * Node drops the body itself only if nothing has started to read it.
 */
export function discardUpload(req: IncomingMessage, res: ServerResponse): void {
  if (req.complete || (req.readableFlowing === null && !req.destroyed)) return;
  req.unpipe();
  // `pipeline()` would still end its destination with this listener, and report half an upload as a whole one.
  for (const listener of req.listeners('end')) if (listener.name === 'endFn') req.off('end', listener as () => void);
  req.resume();

  const { socket } = res;
  if (req.httpVersionMajor === 2 || !socket) return;
  // `pipeline()` and `for await` destroy the request, and only the private `_dump` makes the parser drop its data.
  const dump = read(req, '_dump');
  if (req.destroyed && typeof dump === 'function') {
    dump.call(req);
    socket.resume();
  }
  if (res.shouldKeepAlive === false) closeAfterUpload(req, socket);
}

/** Closing a socket with unread data resets it, and the client can then lose the response. */
function closeAfterUpload(req: IncomingMessage, socket: Socket): void {
  const close = socket.destroySoon?.bind(socket);
  if (!close) return;
  socket.destroySoon = (): void => {
    if (req.complete) close();
    else {
      req.once('end', close);
      setTimeout(close, LINGER).unref();
    }
  };
}
