import { products } from '../repositories.js';

export function reviewedProduct({ productId }) {
  return products.one(productId).title;
}

export function breadcrumbs(category) {
  const parent = { name: category.name };
  return [...breadcrumbs(parent), category.name];
}

export function publish(product) {
  if (!product.price) throw new Error(`Product ${product.id} has no price`);
  if (!product.image) throw new Error(`Product ${product.id} has no image`);
  if (!product.category) throw new Error(`Product ${product.id} has no category`);
  return product;
}

export function renderPage({ slug }) {
  throw new Error(`Page ${slug} has no layout`);
}

export function reindex({ pod }) {
  throw new Error(`The index lock is held by ${pod}`);
}

export function thumbnail({ file }) {
  throw new Error(`Unsupported colour profile in /var/uploads/${file}`);
}

export function sortByBrand({ items }) {
  return items.sort((a, b) => a.brand.localeCompare(b.brand));
}

export function importFeed({ id, feed }) {
  try {
    return JSON.parse(feed);
  } catch (cause) {
    throw new Error(`Could not import feed ${id}`, { cause });
  }
}

export function fastestMirror({ mirrors }) {
  return Promise.any(
    mirrors.map(async (mirror) => {
      throw new Error(`Mirror ${mirror} is stale`);
    }),
  );
}
