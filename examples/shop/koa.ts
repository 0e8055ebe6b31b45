import type { Server } from 'node:http';
import { bodyParser } from '@koa/bodyparser';
import Router from '@koa/router';
import type { ErrorHandler } from 'errmatch';
import { registerErrorHandler, resultHandler } from 'errmatch/koa';
import { cataloguePage } from 'errmatch/openapi';
import Koa from 'koa';
import { InsufficientStock, ItemNotFound } from './errors.js';
import { Shop } from './shop.js';

export async function start(errors: ErrorHandler, port = 0): Promise<Server> {
  const shop = new Shop();
  const app = new Koa();
  registerErrorHandler(app, errors);
  const fromResult = resultHandler(errors);

  const router = new Router();
  router.get(
    '/items/:id',
    fromResult((ctx) => shop.find(ctx.params.id)),
  );
  router.post(
    '/items/:id/purchase',
    fromResult((ctx) => shop.purchase(ctx.params.id, ctx.request.body), { status: 201 }),
  );
  router.get('/report', (ctx) => {
    ctx.body = shop.report();
  });
  router.get('/errors', (ctx) => {
    ctx.body = cataloguePage([ItemNotFound, InsufficientStock], errors);
  });

  return app.use(bodyParser()).use(router.routes()).listen(port, '127.0.0.1');
}
