import { Router } from 'express';
import { geocode, holdStock, label, search, stockLevel } from '../clients.js';
import { displayName, json } from '../helpers.js';
import { cached, query, saveAddress } from '../repositories.js';
import * as catalogue from '../services/catalogue.js';
import * as orders from '../services/orders.js';

export const shop = Router();

shop.post('/reservations', json(orders.reserveStock));
shop.post('/shipments/:id/split', json(orders.splitShipment));
shop.get('/zones/:zone/warehouse', json(orders.warehouseFor));
shop.get('/tracking/:carrierId', json(orders.trackShipment));
shop.get('/shipments/badge', json(orders.shipmentBadge));
shop.post('/slots', json(orders.deliverySlot));
shop.post('/tips', json(orders.addTip));
shop.post('/packing', json(orders.packOrder));
shop.post('/basket/price', json(orders.priceBasket));
shop.post('/checkout', json(orders.checkout));
shop.post('/orders/merge', json(orders.mergeOrders));
shop.post('/orders/archive', json(orders.archiveOrders));
shop.post('/buy/:item', json(orders.buy));
shop.post('/addresses', json(saveAddress));
shop.get('/reviews/of/:productId', json(catalogue.reviewedProduct));
shop.post('/products/:id/publish', json(catalogue.publish));
shop.get('/pages/:slug', json(catalogue.renderPage));
shop.post('/reindex', json(catalogue.reindex));
shop.post('/thumbnails', json(catalogue.thumbnail));
shop.post('/brands/sort', json(catalogue.sortByBrand));
shop.post('/feeds/:id', json(catalogue.importFeed));
shop.post('/mirrors', json(catalogue.fastestMirror));

shop.post('/cart', (req, res) => res.json(orders.skusOf(req.body.items)));
shop.post('/quote', (req, res) => res.json({ skus: orders.skusOf(req.body.items), valid: true }));
shop.get('/tax/:country', (req, res) => res.json(orders.taxRate(req.params.country)));
shop.post('/reviews', (req, res) => res.json({ by: displayName(req.body.user) }));
shop.get('/categories/:name', (req, res) => res.json(catalogue.breadcrumbs(req.params)));
shop.get('/sitemap/:name', (req, res) => res.send(catalogue.breadcrumbs(req.params).join('/')));

shop.get('/stock/:sku', async (req, res) => res.json(await stockLevel(req.params.sku)));
shop.get('/products/:sku', async (req, res) => res.json({ stock: await stockLevel(req.params.sku) }));
shop.post('/holds/:sku', async (req, res) => res.json(await holdStock(req.params.sku)));
shop.get('/search', async (req, res) => res.json(await search(req.query.q)));
shop.get('/suggestions', async (req, res) => res.json((await search(req.query.q)).slice(0, 5)));
shop.get('/labels/:id', async (req, res) => res.json(await label(req.params.id)));
shop.get('/stores/near/:town', async (req, res) => res.json(await geocode(req.params.town)));
shop.get('/home', async (_req, res) => res.json(await cached('home')));
shop.get('/offers/:id', async (req, res) => res.json(await cached(`offer:${req.params.id}`)));
shop.get('/orders/:id', async (_req, res) => res.json(await query('select * from orders where id = $1')));

shop.post('/wishlists', (req, res) => {
  res.json({ owner: req.body.owner.id });
});
shop.post('/gift-cards', (req, res) => {
  res.json({ design: req.body.design.id });
});
