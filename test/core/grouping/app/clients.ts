import { setting, withRetry } from './helpers.js';

class ApiError extends Error {
  override name = 'ApiError';
  response: Response;

  constructor(response: Response) {
    super(`Request failed with status code ${response.status}`);
    this.response = response;
  }
}

async function call(service: string, path: string, init?: RequestInit) {
  const response = await fetch(`http://127.0.0.1:${setting(`${service}_PORT`)}${path}`, init);
  if (!response.ok) throw new ApiError(response);
  return await response.json();
}

export const stockLevel = async (sku) => await call('INVENTORY', `/stock/${sku}`);
export const holdStock = async (sku) => await withRetry(() => call('INVENTORY', `/holds/${sku}`, { method: 'POST' }));
export const search = async (words) => await call('SEARCH', `/indexes/products?q=${words}`);
export const charge = async (id) => await call('PAYMENTS', `/charges/${id}/capture`, { method: 'POST' });
export const payout = async (id) => await call('PAYMENTS', `/payouts/${id}`, { method: 'POST' });
export const label = async (id) => await call('SHIPPING', `/labels/${id}`);
export const geocode = async (town) => await call('GEOCODER', `/places/${town}`, { signal: AbortSignal.timeout(20) });
export const exchangeRate = async (code) => await call('RATES', `/latest/${code}`);
export const sendMail = async (id) => await call('MAILER', `/messages/${id}`, { method: 'POST' });
