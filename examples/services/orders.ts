import { type ErrorHandler, validate } from 'errmatch';
import { fetchResult } from 'errmatch/client';
import { registerErrorHandler, resultHandler } from 'errmatch/fastify';
import Fastify, { type FastifyInstance } from 'fastify';
import { Hold, Order, OutOfStock } from './definitions.js';

export function createOrders(errors: ErrorHandler, stockUrl: string): FastifyInstance {
  const app = Fastify();
  registerErrorHandler(app, errors);
  const fromResult = resultHandler(errors);
  let orders = 0;

  app.post(
    '/orders',
    fromResult(
      (request) =>
        validate(Order, request.body)
          .andThen((order) =>
            fetchResult(`${stockUrl}/holds`, {
              method: 'POST',
              headers: { 'content-type': 'application/json' },
              body: JSON.stringify(order),
              signal: AbortSignal.timeout(5000),
              relay: [OutOfStock],
              response: Hold,
            }),
          )
          .map(({ holdId }) => ({ orderId: ++orders, holdId })),
      { status: 201, errors: [OutOfStock] },
    ),
  );
  return app;
}
