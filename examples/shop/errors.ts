// Imports only errmatch/client, so that the browser can share this file with the server.
import { defineError, shape } from 'errmatch/client';
import * as z from 'zod';

export class ItemNotFound extends defineError('item_not_found', {
  status: 404,
  data: shape<{ id: string }>(),
  detail: 'No item has this id.',
}) {}

export class InsufficientStock extends defineError('insufficient_stock', {
  status: 409,
  data: z.object({
    item: z.string().describe("The item's name."),
    requested: z.number(),
    available: z.number().describe('How many can be bought now.'),
  }),
  detail: (d) => `Only ${d.available} of ${d.item} left.`,
  description: 'Fewer are in stock than were asked for. Nothing was bought.',
  runbook: 'https://wiki.example/shop/restocking',
}) {}
