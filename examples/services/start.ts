import { once } from 'node:events';
import { createServer, type RequestListener, type Server } from 'node:http';
import type { ErrorHandler } from 'errmatch';
import { createGateway } from './gateway.js';
import { createOrders } from './orders.js';
import { createStock } from './stock.js';

/** Starts the three services on loopback. `handlerFor` makes the error handler of each. */
export async function startServices(
  handlerFor: (service: string) => ErrorHandler,
): Promise<{ url: string; stop(): void }> {
  const servers: Server[] = [];

  async function listen(listener: RequestListener): Promise<string> {
    const server = createServer(listener).listen(0, '127.0.0.1');
    servers.push(server);
    await once(server, 'listening');
    const address = server.address();
    return `http://127.0.0.1:${typeof address === 'object' && address?.port}`;
  }

  const stockUrl = await listen(createStock(handlerFor('stock')).callback());
  const orders = createOrders(handlerFor('orders'), stockUrl);
  servers.push(orders.server);
  const ordersUrl = await orders.listen({ host: '127.0.0.1', port: 0 });
  const url = await listen(createGateway(handlerFor('gateway'), ordersUrl));

  function stop(): void {
    for (const server of servers) server.close().closeAllConnections();
  }
  return { url, stop };
}
