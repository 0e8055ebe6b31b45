import type { ErrorHandler } from 'errmatch';
import { fetchResult } from 'errmatch/client';
import { ValidationFailed } from 'errmatch/errors';
import { registerErrorHandler, resultHandler } from 'errmatch/express';
import express, { type Express } from 'express';
import { OutOfStock, Receipt } from './definitions.js';

export function createGateway(errors: ErrorHandler, ordersUrl: string): Express {
  const app = express();
  registerErrorHandler(app, errors);
  const fromResult = resultHandler(errors);

  app.post(
    '/checkout',
    express.json(),
    fromResult(
      (req) =>
        fetchResult(`${ordersUrl}/orders`, {
          method: 'POST',
          headers: { 'content-type': 'application/json' },
          body: JSON.stringify(req.body ?? {}),
          signal: AbortSignal.timeout(10_000),
          // The customer's body is passed on as it is, so the order service's pointers are right for the customer too.
          relay: [OutOfStock, ValidationFailed],
          response: Receipt,
        }),
      { status: 201, errors: [OutOfStock] },
    ),
  );
  return app;
}
