// The one file that all three services share.
import { defineError } from 'errmatch';
import { z } from 'zod';

export const Order = z.object({ item: z.string(), quantity: z.number().int().positive() });
export const Hold = z.object({ holdId: z.number() });
export const Receipt = z.object({ orderId: z.number(), holdId: z.number() });

// The data has a schema, because it is checked each time that the error is relayed.
export class OutOfStock extends defineError('out_of_stock', {
  status: 409,
  data: z.object({ item: z.string(), left: z.number() }),
  detail: ({ item, left }) => `Only ${left} of ${item} can be ordered.`,
}) {}
