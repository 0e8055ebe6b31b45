import assert from 'node:assert';
import { defineError, shape } from 'errmatch';
import { invariant, present, toCents, unreachable, unwrap } from '../helpers.js';
import { carriers } from '../repositories.js';

class OutOfStock extends defineError('out_of_stock', {
  status: 409,
  data: shape<{ item: string }>(),
  detail: (d) => `No ${d.item} is left.`,
}) {}

const warehouses = { north: 'Leeds' };
const taxRates = { GB: 0.2 };

export function reserveStock({ quantity }) {
  invariant(quantity <= 10);
  return { reserved: quantity };
}

export function splitShipment({ parcels }) {
  invariant(parcels.length > 0);
  return parcels;
}

export function warehouseFor({ zone }) {
  return { warehouse: present(warehouses[zone]) };
}

export function trackShipment({ carrierId }) {
  return carriers.one(carrierId).trackingUrl;
}

export function shipmentBadge({ state }) {
  return state === 'sent' ? 'green' : unreachable(state);
}

export function deliverySlot({ day }) {
  return unwrap({ ok: day < 7, value: day });
}

export function addTip({ tip }) {
  return { tip: toCents(tip) };
}

export function packOrder({ weight }) {
  assert(weight < 30, 'Out of range');
  return { weight };
}

export function skusOf(items) {
  return items.map((item) => item.sku.trim());
}

export function taxRate(country) {
  if (!(country in taxRates)) throw new Error(`No tax rate for country '${country}'`);
  return taxRates[country];
}

export class PriceList {
  tiers = [];

  discount(quantity) {
    return this.tiers.find((tier) => tier.from <= quantity).percent;
  }
}

export function priceBasket({ quantity }) {
  return { discount: new PriceList().discount(quantity) };
}

function applyCoupon(order) {
  return order.coupon.rules.length;
}

function promisedDate(order) {
  return new Date(order.deliverOn).toISOString();
}

export function checkout(order) {
  try {
    return { rules: applyCoupon(order), on: promisedDate(order) };
  } catch (cause) {
    throw new Error(`Checkout failed for order ${order.id}`, { cause });
  }
}

export function mergeOrders({ ids }) {
  throw new Error(`Orders ${ids.join(', ')} have no owner`);
}

export function archiveOrders({ ids }) {
  throw new Error(`Could not archive [${ids}]: still referenced`);
}

export function buy({ item }) {
  throw new OutOfStock({ item });
}
