import type { IncomingMessage } from 'node:http';
import type { Server } from 'node:net';
import type { Duplex } from 'node:stream';
import { type WebSocket, WebSocketServer } from 'ws';
import type { ClientConnection } from '../../src/classify/departure.js';
import { ClientGone, RouteNotFound } from '../../src/errors/built-in.js';
import type { ErrorResponse } from '../../src/errors/problem.js';
import { badHandshake, shuttingDown } from '../../src/errors/protocol.js';
import { pathOf } from '../../src/errors/request.js';
import { type ErrorHandler, internalsOf } from '../../src/handler.js';
import { Call } from '../../src/routes/call.js';
import { decodeParam } from '../../src/routes/path.js';
import { largestLimit } from '../../src/routes/request/body.js';
import type { RouteTable } from '../../src/routes/route.js';
import { type Endpoint, findEndpoint, toEndpoints, UPGRADE } from '../../src/routes/table.js';
import { checkValue } from '../../src/support/checks.js';
import { warnOfMissing } from '../../src/support/warn.js';
import { A_SERVER } from '../node/client-errors.js';
import { describeRequest } from '../node/request.js';
import { writeToSocket } from '../node/write.js';
import { shutDown } from './closing.js';
import { Connection } from './connection.js';
import { beforeUpgrade } from './internals.js';

interface Upgrade {
  readonly req: IncomingMessage;
  readonly socket: Duplex;
  readonly head: Buffer;
}

function handshake({ req, socket, head }: Upgrade, maxPayload: number | undefined): Promise<WebSocket> {
  return new Promise((resolve, reject) => {
    const onClose = (): void => reject(new ClientGone());
    if (socket.destroyed) onClose();
    socket.on('close', onClose);
    // One for each connection, since the limit is the route's. It holds nothing but its options.
    new WebSocketServer({ noServer: true, clientTracking: false, maxPayload: largestLimit([maxPayload]) })
      .on('wsClientError', (error) => reject(badHandshake(error.message)))
      .handleUpgrade(req, socket, head, (webSocket) => {
        socket.off('close', onClose);
        resolve(webSocket);
      });
  });
}

const mounts = new WeakMap<Server, readonly Mount[]>();

interface Mount {
  readonly errors: ErrorHandler;
  readonly endpoints: readonly Endpoint[];
  /** Each open connection, with the socket under it. */
  readonly open: Map<WebSocket, Duplex>;
  isClosed: boolean;
}

async function accept(mount: Mount, endpoint: Endpoint, encoded: readonly string[], upgrade: Upgrade): Promise<void> {
  const { errors, open } = mount;
  const { req, socket } = upgrade;
  const { method = 'GET', url = '', headers } = req;
  // No `native`: the `context` option expects the framework's request, and an upgrade has none.
  const request = describeRequest(req, { route: endpoint.path });
  const handleLate = (error: unknown, signal?: ClientConnection): ErrorResponse =>
    errors.handle(error, { ...request, sentStatus: 101, signal });
  // Node has taken its own listener off, and a reset while the providers run would end the process.
  socket.on('error', () => socket.destroy());

  let call: Call | undefined;
  let succeeded = false;
  try {
    if (mount.isClosed) throw shuttingDown();
    call = new Call(endpoint, {
      method,
      url,
      headers,
      native: req,
      param: (_, at) => decodeParam(encoded[at] as string),
      body: () => ({ parsed: undefined }),
    });
    const chosen = await call.choose();
    if (mount.isClosed) throw shuttingDown();
    const webSocket = await handshake(upgrade, chosen.route.options.bodyLimit);
    open.set(webSocket, socket);
    webSocket.on('close', () => open.delete(webSocket));
    succeeded = await new Connection(webSocket, socket, handleLate).run(chosen);
  } catch (error) {
    writeToSocket(socket, errors.handle(error, request), method);
  }
  await call?.finish(succeeded, handleLate);
}

/**
 * Serves the `websocket` routes of a table. Pass Node's server, which is the result of `app.listen()` or Fastify's
 * `app.server`. Upgrade requests do not pass through the framework or its middleware, so use providers to authenticate
 * them. A server does not close while a connection is open, so call the returned `close` function when you shut down.
 * After that, a new upgrade gets a 503.
 */
export function mountWebSockets(server: Server, errors: ErrorHandler, routes: RouteTable): { close(): void } {
  checkValue('mountWebSockets', 'the first argument', server, A_SERVER);
  internalsOf(errors, 'mountWebSockets');
  const endpoints = toEndpoints(routes, 'mountWebSockets').filter(({ method }) => method === UPGRADE);
  const mount: Mount = { errors, endpoints, open: new Map(), isClosed: false };
  if (!mounts.has(server)) takeUpgrades(server, errors);
  mounts.set(server, [...(mounts.get(server) ?? []), mount]);
  return {
    close() {
      mount.isClosed = true;
      for (const [webSocket, socket] of mount.open) shutDown(webSocket, socket);
    },
  };
}

function findRoute(
  server: Server,
  { headers, url = '' }: IncomingMessage,
): [Mount, Endpoint, readonly string[]] | undefined {
  if (headers.upgrade?.toLowerCase() !== 'websocket') return undefined;
  // A table that was closed gives way to one that was mounted in its place.
  for (const mount of [...(mounts.get(server) ?? [])].sort((a, b) => Number(a.isClosed) - Number(b.isClosed))) {
    const found = findEndpoint(mount.endpoints, UPGRADE, pathOf(url));
    if (found) return [mount, ...found];
  }
  return undefined;
}

/**
 * With an `upgrade` listener, Node keeps every request with that header from the app, `h2c` ones too. Other listeners,
 * such as Hono's, refuse a request only if they are alone. So ours steps aside for a request that it has no route for.
 */
function takeUpgrades(server: Server, errors: ErrorHandler): void {
  const onUpgrade = (req: IncomingMessage, socket: Duplex, head: Buffer): void => {
    const found = findRoute(server, req);
    if (found) void accept(...found, { req, socket, head });
    else if (server.listenerCount('upgrade') === 1) {
      warnOfMissing('Node', 'parser on this connection', 'any other kind of upgrade is a 404');
      socket.on('error', () => socket.destroy());
      writeToSocket(socket, errors.handle(new RouteNotFound(), describeRequest(req)), req.method);
    }
  };
  const listen = (): void => void server.off('upgrade', onUpgrade).on('upgrade', onUpgrade);
  listen();
  beforeUpgrade(server, (req) => {
    if (findRoute(server, req)) return listen();
    server.off('upgrade', onUpgrade);
    return void setImmediate(listen);
  });
}
