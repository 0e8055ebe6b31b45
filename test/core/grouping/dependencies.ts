import { once } from 'node:events';
import { createServer, type RequestListener } from 'node:http';
import { type AddressInfo, connect } from 'node:net';

const behaviours: Record<string, RequestListener> = {
  PAYMENTS: (req, res) => res.writeHead(req.url.startsWith('/payouts') ? 401 : 500).end('{}'),
  SHIPPING: (_req, res) => res.writeHead(500).end('{}'),
  GEOCODER: () => {},
  RATES: (_req, res) => res.end('<!DOCTYPE html><title>Maintenance</title>'),
  MAILER: (req) => req.socket.destroy(),
};

/** Starts what the app depends on, each broken in its own way. `env` has their ports. */
export async function brokenDependencies() {
  const env: Record<string, string> = {};
  const closers = [];
  for (const [name, behaviour] of Object.entries(behaviours)) {
    const server = createServer(behaviour).listen(0, '127.0.0.1');
    await once(server, 'listening');
    env[`${name}_PORT`] = String((server.address() as AddressInfo).port);
    closers.push(() => server.close().closeAllConnections());
  }
  // The near end of an open connection refuses others, and unlike a closed port it stays ours.
  for (const name of ['INVENTORY', 'SEARCH', 'CACHE', 'LEDGER']) {
    const socket = connect({ port: Number(env.GEOCODER_PORT), host: '127.0.0.1', localAddress: '127.0.0.1' });
    await once(socket, 'connect');
    env[`${name}_PORT`] = String(socket.localPort);
    closers.unshift(() => socket.destroy());
  }
  return {
    env,
    close() {
      for (const close of closers) close();
    },
  };
}
