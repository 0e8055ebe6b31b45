import { createServer, type Server } from 'node:http';
import { getRequestListener } from '@hono/node-server';
import type { ErrorHandler } from 'errmatch';
import { registerErrorHandler, resultResponder } from 'errmatch/hono';
import { cataloguePage } from 'errmatch/openapi';
import { Hono } from 'hono';
import { InsufficientStock, ItemNotFound } from './errors.js';
import { Shop } from './shop.js';

export async function start(errors: ErrorHandler, port = 0): Promise<Server> {
  const shop = new Shop();
  const app = new Hono();
  registerErrorHandler(app, errors);
  const respond = resultResponder(errors);

  app.get('/items/:id', (c) => respond(c, shop.find(c.req.param('id'))));
  app.post('/items/:id/purchase', async (c) =>
    respond(c, shop.purchase(c.req.param('id'), await c.req.json()), { status: 201 }),
  );
  app.get('/report', (c) => c.json(shop.report()));
  app.get('/errors', (c) => c.html(cataloguePage([ItemNotFound, InsufficientStock], errors)));

  return createServer(getRequestListener(app.fetch)).listen(port, '127.0.0.1');
}
