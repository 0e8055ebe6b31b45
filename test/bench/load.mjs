import { once } from 'node:events';
import net from 'node:net';

const CONNECTIONS = 16;
// It has a token, as most requests to an API do. pino-http adds that header to every line.
const REQUEST = Buffer.from(
  'GET /items/1 HTTP/1.1\r\nHost: 127.0.0.1\r\nAuthorization: Bearer abcdef0123456789\r\n\r\n',
);

/** Returns a function that sends a fixed number of requests to a loopback port, over keep-alive connections. */
export async function connect(port) {
  let unsent = 0;
  let unanswered = 0;
  let done;
  const send = (socket) => unsent-- > 0 && socket.write(REQUEST);
  const sockets = Array.from({ length: CONNECTIONS }, () => {
    // Each response is one small write, so it arrives as one read.
    const callback = () => {
      if (--unanswered === 0) done();
      else send(socket);
    };
    const socket = net.connect({
      port,
      host: '127.0.0.1',
      noDelay: true,
      onread: { buffer: Buffer.alloc(65_536), callback },
    });
    return socket.unref();
  });
  await Promise.all(sockets.map((socket) => once(socket, 'connect')));

  return (count) =>
    new Promise((resolve) => {
      [unsent, unanswered, done] = [count, count, resolve];
      for (const socket of sockets) send(socket);
    });
}
