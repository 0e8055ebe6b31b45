import { once } from 'node:events';
import { connect } from 'node:net';
import { setting } from './helpers.js';

class Table {
  rows = new Map();

  one(id) {
    const row = this.rows.get(id);
    if (!row) throw new Error(`No row with id ${id}`);
    return row;
  }
}

export const customers = new Table();
export const products = new Table();
export const carriers = new Table();

export async function query(sql: string) {
  const socket = connect(Number(setting('LEDGER_PORT')), '127.0.0.1');
  await once(socket, 'connect');
  socket.end(sql);
}

export function cached(key: string) {
  return new Promise((resolve, reject) => {
    connect(Number(setting('CACHE_PORT')), '127.0.0.1')
      .on('error', reject)
      .on('data', resolve)
      .write(`GET ${key}\r\n`);
  });
}

export function saveAddress(address) {
  for (const column of ['postcode', 'country_id']) {
    if (!address[column]) {
      throw new Error(`null value in column "${column}" of relation "addresses" violates not-null constraint`);
    }
  }
}

export function loadPreferences(stored: string) {
  return JSON.parse(stored);
}
