import { err, ok, type Result, validate } from 'errmatch';
import * as z from 'zod';
import { InsufficientStock, ItemNotFound } from './errors.js';

interface Item {
  readonly name: string;
  stock: number;
}

const Purchase = z.object({ quantity: z.number().int().positive() });

/** The domain, which knows nothing of HTTP frameworks. */
export class Shop {
  private readonly items: ReadonlyMap<string, Item> = new Map([
    ['1', { name: 'Laptop', stock: 5 }],
    ['2', { name: 'Mouse', stock: 0 }],
  ]);

  find(id: string): Result<Item, ItemNotFound> {
    const item = this.items.get(id);
    return item ? ok(item) : err(new ItemNotFound({ id }));
  }

  purchase(id: string, input: unknown) {
    return validate(Purchase, input).andThen(({ quantity }) => this.find(id).andThen((item) => take(item, quantity)));
  }

  /** Has a bug, to show what an unexpected error looks like. */
  report(): { bestSeller: string } {
    const ranking: [Item] = JSON.parse('[]');
    return { bestSeller: ranking[0].name };
  }
}

function take(item: Item, quantity: number): Result<{ item: string; left: number }, InsufficientStock> {
  if (quantity > item.stock)
    return err(new InsufficientStock({ item: item.name, requested: quantity, available: item.stock }));
  item.stock -= quantity;
  return ok({ item: item.name, left: item.stock });
}
