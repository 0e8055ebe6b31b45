// The corpus is model-labelled. A label is what an on-call engineer would call one thing to fix, and was
// chosen before any fingerprint was seen. Do not change a label to fit a result.
import { createHash } from 'node:crypto';

export interface Call {
  method: string;
  path: string;
  body?: unknown;
}

const get = (path: string): Call => ({ method: 'GET', path });
const post = (path: string, body: unknown = {}): Call => ({ method: 'POST', path, body });
const digest = (seed: unknown) => createHash('sha256').update(String(seed));
const hex = (seed: unknown, length: number) => digest(seed).digest('hex').slice(0, length);
const random = (seed: unknown, length: number) => digest(seed).digest('base64url').slice(0, length);
const alphanumeric = (seed: unknown, length: number) => random(seed, 43).replace(/[-_]/g, '').slice(0, length);
const uuid = (seed: unknown) => hex(seed, 32).replace(/(.{8})(.{4}).(.{3}).(.{3})/, '$1-$2-4$3-a$4-');

const ids = [17, 204, 5531, 90210];
const names = ['alice', 'bob', 'carol', 'dmitri'];
const countries = ['FR', 'DE', 'JP'];
const times = [1.7e12, 1.7123e12, 1.7311e12, 1.7555e12];
const notJson = ['alice', '<html>', 'undefined', 'dark-mode'];
const coupon = { rules: [] };

export const faults: Record<string, Call[]> = {
  // Several callers of one throwing helper. The helper is right, and each caller needs its own fix.
  'invariant: reservation too large': ids.map((quantity) => post('/reservations', { quantity })),
  'invariant: shipment with no parcels': ids.map((id) => post(`/shipments/${id}/split`, { parcels: [] })),
  'invariant: ledger out of balance': ids.map((debit) => post('/ledger/close', { debit, credit: 1 })),
  'present: zone with no warehouse': ['south', 'east', 'west'].map((zone) => get(`/zones/${zone}/warehouse`)),
  'present: country with no currency': countries.map((country) => get(`/countries/${country}/currency`)),
  'Table.one: deleted carrier': ids.map((id) => get(`/tracking/${id}`)),
  'Table.one: deleted customer': ids.map((id) => get(`/recipients/${id}`)),
  'Table.one: deleted product': ids.map((id) => get(`/reviews/of/${id}`)),
  'setting: no export bucket': [2021, 2022, 2023].map((year) => post(`/exports/${year}`)),
  'setting: no SMTP host': names.map((name) => post('/invitations', { email: `${name}@example.com` })),
  'unreachable: shipment state': ['lost', 'held', 'returned'].map((state) => get(`/shipments/badge?state=${state}`)),
  'unreachable: payment method': ['sepa', 'ideal', 'klarna'].map((method) => get(`/payment-icons/${method}`)),
  'unwrap: delivery slot': [7, 8, 9].map((day) => post('/slots', { day })),
  'unwrap: invoice numbers ran out': [9999, 10_000, 10_001].map((last) => post('/invoices', { last })),
  'toCents: tip is text': ['1.50', '2', '0.99'].map((tip) => post('/tips', { tip })),
  'toCents: refund with no fee': ids.map((total) => post('/refunds', { total })),
  'node:assert: parcel weight': [31, 44, 120].map((weight) => post('/packing', { weight })),
  'node:assert: instalment months': [18, 24, 36].map((months) => post('/instalments', { months })),

  // One bug in shared code, reached from several routes.
  'shared: user with no last name': ['/reviews', '/profile', '/greeting', '/profile'].map((path, i) =>
    post(path, { user: { first: names[i], last: null } }),
  ),
  'shared: item with no SKU': ['/cart', '/quote', '/cart', '/quote'].map((path, i) =>
    post(path, { items: [{ id: ids[i] }] }),
  ),
  'shared: tax table is incomplete': [
    get('/tax/FR'),
    get('/tax/DE'),
    post('/invoices/total', { net: 10, country: 'JP' }),
    post('/invoices/total', { net: 25, country: 'FR' }),
  ],
  'shared: price list with no tiers': [
    post('/basket/price', { quantity: 2 }),
    post('/basket/price', { quantity: 9 }),
    post('/renewals/price', { seats: 40 }),
  ],
  'shared: middleware reads missing roles': ['users', 'audit', 'flags'].map((page, i) =>
    get(`/admin/${page}?user=${names[i]}`),
  ),
  'shared: endless category recursion': [get('/categories/shoes'), get('/categories/hats'), get('/sitemap/bags')],

  // No frame is the app's.
  'no frame: invoice file is missing': ids.map((id) => get(`/invoices/${id}/pdf`)),
  'no frame: avatar file is missing': ids.map((id) => get(`/avatars/${id}`)),
  'no frame: backup is not gzip': names.map((archive) => post('/backups/restore', { archive })),
  'no frame: telemetry is not gzip': names.map((batch) => post('/telemetry', { batch })),
  'no frame: rejection with text': ids.map((id) => get(`/loyalty/${id}`)),
  'no frame: plain object': ids.map((id) => get(`/vouchers/${id}`)),

  // An outage is one thing to fix on however many routes it shows, and two outages are two.
  'outage: inventory': [get('/stock/A-1'), get('/stock/B-22'), get('/products/C-3'), post('/holds/D-4')],
  'outage: search': [get('/search?q=boots'), get('/search?q=scarf'), get('/suggestions?q=bo')],
  'outage: cache': [get('/home'), get('/offers/3'), get('/offers/41'), get('/dashboard')],
  'outage: ledger database': [get('/orders/7'), get('/balances'), get('/entries/12'), get('/entries/940')],

  // Upstream failures.
  'upstream: captures answer 500': ids.map((id) => post(`/charges/ch_${alphanumeric(id, 24)}`)),
  'upstream: payouts answer 401': ids.map((id) => post(`/payouts/${id}`)),
  'upstream: shipping answers 500': ids.map((id) => get(`/labels/${uuid(id)}`)),
  'upstream: geocoder is slow': ['leeds', 'york', 'bath'].map((town) => get(`/stores/near/${town}`)),
  'upstream: rates answer HTML': ['EUR', 'USD', 'JPY'].map((code) => get(`/rates/${code}`)),
  'upstream: mailer hangs up': ids.map((id) => post(`/receipts/${id}`)),

  // Wrapped causes.
  'wrapped: checkout with no coupon': ids.map((id) => post('/checkout', { id })),
  'wrapped: checkout with a bad date': ids.map((id) => post('/checkout', { id, coupon, deliverOn: 'soon' })),
  'wrapped: feed is not JSON': notJson.map((feed, i) => post(`/feeds/${ids[i]}`, { feed })),
  'wrapped twice: fractional amount': ids.map((id) => post(`/settlements/${id}`, { amount: id + 0.25 })),
  'aggregate: every mirror is stale': [1, 2, 3].map((n) => post('/mirrors', { mirrors: ids.slice(0, n) })),

  // Anonymous handlers and callbacks.
  'anonymous: wishlist with no owner': names.map((title) => post('/wishlists', { title })),
  'anonymous: gift card with no design': ids.map((value) => post('/gift-cards', { value })),
  'anonymous: sort callback': ids.map((id) => post('/brands/sort', { items: [{ id }, { id: 1 }] })),
  'anonymous: setImmediate callback': names.map((name) => post('/digests', { name })),
  'anonymous: then callback': ids.map((id) => post('/averages', { id, scores: [] })),

  // Messages that carry data.
  'message: backticked value': names.map((name) => get(`/users/${name}/role`)),
  'message: list of ids': [1, 2, 3, 4].map((n) => post('/orders/merge', { ids: ids.slice(0, n) })),
  'message: list of UUIDs': [1, 2, 4].map((n) => post('/orders/archive', { ids: ids.slice(0, n).map(uuid) })),
  'message: HTTP date': times.map((at) => post('/renewals', { at })),
  'message: long date': times.map((at) => post('/statements', { at })),
  'message: slug': ['summer-sale', 'how-to-tie-a-scarf', 'top-10-boots', 'returns-and-refunds'].map((slug) =>
    get(`/pages/${slug}`),
  ),
  'message: nanoid': [...ids, 0].map((id) => get(`/drafts/${random(id, 21)}`)),
  'message: prefixed id': [...ids, 0].map((id) => post(`/events/evt_${alphanumeric(id, 14)}/replay`)),
  'message: pod name': ['7d9f8b6c5d-x2kqp', '7d9f8b6c5d-bnwzt', '5c6bb4f97-m8r4j', '66fdc7b8d4-qzlhv'].map((pod) =>
    post('/reindex', { pod: `indexer-${pod}` }),
  ),
  'message: email': ['ann@example.com', 'b.lee+shop@example.org', 'cy_99@mail.example.net'].map((email) =>
    post('/newsletter', { email }),
  ),
  'message: amount': [0.5, 19.99, 1204.1, -35, 2_500_000].map((amount) => post('/reconcile', { amount })),
  'message: API key': ids.map((id) => post('/apps', { key: alphanumeric(id, 32) })),
  'message: password in a URL': ids.map((id) =>
    post('/gateways', { dsn: `amqp://shop:${alphanumeric(id, 12)}@gateway.example:5672/pay` }),
  ),
  'message: file path': ['cat.jpg', 'IMG_2041.png', '2024/banner.webp'].map((file) => post('/thumbnails', { file })),
  'message: input quoted by JSON.parse': notJson.map((stored) => post('/theme', { stored })),
  'message: defined error': ['mouse', 'desk lamp', 'keyboard'].map((item) => post(`/buy/${item}`)),

  // Similar messages from one function, which need different fixes.
  'similar: product with no price': ids.map((id) => post(`/products/${id}/publish`)),
  'similar: product with no image': ids.map((id) => post(`/products/${id}/publish`, { price: 5 })),
  'similar: product with no category': ids.map((id) => post(`/products/${id}/publish`, { price: 5, image: 'a' })),
  'similar: seller with no address': ids.map((id) => post('/payees', { seller: { id } })),
  'similar: seller with no bank': ids.map((id) => post('/payees', { seller: { id, address: {} } })),
  'similar: null postcode': ids.map((id) => post('/addresses', { id })),
  'similar: null country': ids.map((id) => post('/addresses', { id, postcode: 'LS1' })),
};
