import { isRecord, read } from '../support/read.js';

/** Two parameters are the same if they have one name and place, and two tags if they have one name. */
function identityOf(item: unknown): string {
  const [name, place] = [read(item, 'name'), read(item, 'in')];
  if (typeof name !== 'string') return JSON.stringify(item);
  return `${place} ${place === 'header' ? name.toLowerCase() : name}`;
}

function mergeLists(generated: readonly unknown[], own: readonly unknown[]): unknown[] {
  const items = new Map(generated.map((item) => [identityOf(item), item]));
  for (const item of own) items.set(identityOf(item), merge(items.get(identityOf(item)), item));
  return [...items.values()];
}

/**
 * Adds the user's OpenAPI fields to the generated ones, at any depth. Where both have a value, the user's wins. A schema
 * or a reference is taken whole, since a mixture of two would describe neither.
 */
export function merge(generated: unknown, own: unknown, key?: string): unknown {
  if (own === undefined) return generated;
  if ((key === 'parameters' || key === 'tags') && Array.isArray(generated) && Array.isArray(own))
    return mergeLists(generated, own);
  if (!isRecord(generated) || !isRecord(own) || key === 'schema' || '$ref' in own) return own;
  const merged = Object.entries(own).map(([name, value]) => [name, merge(generated[name], value, name)]);
  return { ...generated, ...Object.fromEntries(merged) };
}
