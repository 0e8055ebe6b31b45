// An API whose clients already rely on its error bodies. `format` keeps the shape, and `levels` the log levels.
import { createErrorHandler, defineError, type ErrorHandlerOptions, httpError, type Problem, shape } from 'errmatch';
import { registerErrorHandler } from 'errmatch/express';
import express, { type Express } from 'express';
import * as z from 'zod';

class InsufficientStock extends defineError('insufficient_stock', {
  status: 400,
  data: shape<{ item_name: string; requested: number; available: number }>(),
}) {}

function format({ code, status, title, detail, errors, item_name, requested, available }: Problem): object {
  if (code === InsufficientStock.code) return { error: code, status_code: status, item_name, requested, available };
  if (code === 'validation_failed') return { error: 'validation_error', status_code: status, detail: errors };
  return {
    error: status >= 500 ? 'internal_server_error' : 'http_error',
    status_code: status,
    detail: detail ?? title,
  };
}

const Purchase = z.object({ quantity: z.number().int().positive() });

export function createApp(logger?: ErrorHandlerOptions['logger']): Express {
  const app = express();
  registerErrorHandler(app, createErrorHandler({ logger, format, levels: { insufficient_stock: 'error' } }));

  app.post('/items/:id/purchase', express.json(), (req, res) => {
    const { quantity } = Purchase.parse(req.body);
    if (req.params.id !== '1') throw httpError(404, 'Item not found');
    if (quantity > 5) throw new InsufficientStock({ item_name: 'Laptop', requested: quantity, available: 5 });
    res.json({ purchased: quantity });
  });
  app.get('/report', () => {
    throw new Error('The report generator is broken.');
  });
  return app;
}
