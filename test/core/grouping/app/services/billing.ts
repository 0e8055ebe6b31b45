import assert from 'node:assert';
import { invariant, present, setting, toCents, unreachable, unwrap } from '../helpers.js';
import { customers } from '../repositories.js';
import { PriceList, taxRate } from './orders.js';

const currencies = { GB: 'GBP' };

export function closeLedger({ debit, credit }) {
  invariant(debit === credit);
  return { closed: true };
}

export function currencyFor({ country }) {
  return { currency: present(currencies[country]) };
}

export function invoiceRecipient({ customerId }) {
  return customers.one(customerId).email;
}

export function exportInvoices({ year }) {
  return `${setting('SHOP_EXPORT_BUCKET')}/${year}.csv`;
}

export function paymentIcon({ method }) {
  return method === 'card' ? 'card.svg' : unreachable(method);
}

export function nextInvoiceNumber({ last }) {
  return unwrap({ ok: last < 9999, value: last + 1 });
}

export function refund({ total, fee }) {
  return { refunded: toCents(total - fee) };
}

export function instalments({ months }) {
  assert(months <= 12, 'Out of range');
  return { months };
}

export function invoiceTotal({ net, country }) {
  return net * (1 + taxRate(country));
}

export function renewalPrice({ seats }) {
  return 100 - new PriceList().discount(seats);
}

export function payee({ seller }) {
  return { city: seller.address.city, iban: seller.bank.iban };
}

export function reconcile({ amount }) {
  const money = new Intl.NumberFormat('en-US', { style: 'currency', currency: 'USD' });
  throw new Error(`The balance is off by ${money.format(amount)}`);
}

export function renew({ at }) {
  throw new Error(`The billing period ended ${new Date(at).toUTCString()}`);
}

export function statement({ at }) {
  const day = new Date(at).toLocaleDateString('en-US', { dateStyle: 'full', timeZone: 'UTC' });
  throw new Error(`No closing balance for ${day}`);
}

export function replayEvent({ eventId }) {
  throw new Error(`Event ${eventId} was already applied`);
}

export function connectGateway({ dsn }) {
  throw new Error(`The gateway at ${dsn} speaks an unsupported protocol`);
}

async function writeEntry(entry) {
  await Promise.resolve();
  return BigInt(entry.amount);
}

async function postEntry(entry) {
  try {
    return await writeEntry(entry);
  } catch (cause) {
    throw new Error(`Could not post entry ${entry.id}`, { cause });
  }
}

export async function settle(entry) {
  try {
    return await postEntry(entry);
  } catch (cause) {
    throw new Error(`Settlement failed: ${cause.message}`, { cause });
  }
}
