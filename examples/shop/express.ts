import type { Server } from 'node:http';
import type { ErrorHandler } from 'errmatch';
import { registerErrorHandler, resultHandler } from 'errmatch/express';
import { cataloguePage } from 'errmatch/openapi';
import express from 'express';
import { InsufficientStock, ItemNotFound } from './errors.js';
import { Shop } from './shop.js';

export async function start(errors: ErrorHandler, port = 0): Promise<Server> {
  const shop = new Shop();
  const app = express();
  registerErrorHandler(app, errors);
  const fromResult = resultHandler(errors);

  app.use(express.json());
  app.get(
    '/items/:id',
    fromResult((req) => shop.find(req.params.id)),
  );
  app.post(
    '/items/:id/purchase',
    fromResult((req) => shop.purchase(req.params.id, req.body), { status: 201 }),
  );
  app.get('/report', (_req, res) => res.json(shop.report()));
  app.get('/errors', (_req, res) => res.type('html').send(cataloguePage([ItemNotFound, InsufficientStock], errors)));

  return app.listen(port, '127.0.0.1');
}
