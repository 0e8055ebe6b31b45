import type { Server } from 'node:http';
import type { ErrorHandler } from 'errmatch';
import { registerErrorHandler, resultHandler, serverOptions } from 'errmatch/fastify';
import { cataloguePage } from 'errmatch/openapi';
import Fastify from 'fastify';
import { InsufficientStock, ItemNotFound } from './errors.js';
import { Shop } from './shop.js';

type ById = { Params: { id: string } };

export async function start(errors: ErrorHandler, port = 0): Promise<Server> {
  const shop = new Shop();
  const app = Fastify(serverOptions(errors));
  registerErrorHandler(app, errors);
  const fromResult = resultHandler(errors);

  app.get<ById>(
    '/items/:id',
    fromResult((request) => shop.find(request.params.id)),
  );
  app.post<ById>(
    '/items/:id/purchase',
    fromResult((request) => shop.purchase(request.params.id, request.body), { status: 201 }),
  );
  app.get('/report', () => shop.report());
  app.get('/errors', (_request, reply) =>
    reply.type('text/html').send(cataloguePage([ItemNotFound, InsufficientStock], errors)),
  );

  await app.listen({ port, host: '127.0.0.1' });
  return app.server;
}
