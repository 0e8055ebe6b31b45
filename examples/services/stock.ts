import { bodyParser } from '@koa/bodyparser';
import Router from '@koa/router';
import { type ErrorHandler, err, ok, validate } from 'errmatch';
import { registerErrorHandler, resultHandler } from 'errmatch/koa';
import Koa from 'koa';
import { Order, OutOfStock } from './definitions.js';

// The count of cables was typed in by hand, and is not valid JSON. That is the bug that the demo follows.
const SHELVES = new Map([
  ['laptop', '{"left":5}'],
  ['mouse', '{"left":1}'],
  ['cable', '{left:40}'],
]);

function countOnShelf(item: string): number {
  return JSON.parse(SHELVES.get(item) ?? '{"left":0}').left;
}

export function createStock(errors: ErrorHandler): Koa {
  const app = new Koa();
  registerErrorHandler(app, errors);
  const fromResult = resultHandler(errors);
  let holds = 0;

  const router = new Router().post(
    '/holds',
    fromResult((ctx) =>
      validate(Order, ctx.request.body).andThen(({ item, quantity }) => {
        const left = countOnShelf(item);
        return quantity > left ? err(new OutOfStock({ item, left })) : ok({ holdId: ++holds });
      }),
    ),
  );
  app.use(bodyParser()).use(router.routes());
  return app;
}
