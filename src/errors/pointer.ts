const MAX_STEP = 200;
const MAX_STEPS = 64;
/** One step always fits, because a character takes at most nine when it is encoded. */
const MAX_POINTER = 2000;

function encodeStep(step: PropertyKey): string {
  const text = String(step).slice(0, MAX_STEP);
  if (/^[\w-]*$/.test(text)) return text;
  // encodeURI throws on a lone surrogate.
  const escaped = text
    .replace(/\p{Surrogate}/gu, '\ufffd')
    .replaceAll('~', '~0')
    .replaceAll('/', '~1');
  return encodeURI(escaped).replaceAll('#', '%23');
}

/** A JSON pointer in the URI fragment form of RFC 6901: `#/items/0/qty`. One that would be too long points at a parent. */
export function toPointer(path: readonly PropertyKey[]): string {
  let pointer = '#';
  for (let at = 0; at < path.length && at < MAX_STEPS; at++) {
    const step = encodeStep(path[at] as PropertyKey);
    if (pointer.length + step.length >= MAX_POINTER) break;
    pointer += `/${step}`;
  }
  return pointer;
}

/** The steps of `/items/0/qty`. */
export const pointerSteps = (pointer: string): string[] =>
  pointer
    .split('/')
    .slice(1)
    .map((step) => step.replaceAll('~1', '/').replaceAll('~0', '~'));

/** The steps of `items[0].qty`, `items.0.qty` or `prices["a.b"]`. */
export const dottedSteps = (path: string): string[] =>
  Array.from(path.slice(0, 2000).matchAll(/\[(["'])(.*?)\1\]|[^.[\]]+/g), (step) => step[2] ?? step[0]);

/**
 * Returns the steps of an issue's pointer, decoded and as strings. Use it to find the field of a form.
 *
 * @example issuePath({ pointer: '#/items/0/ship%20to' }) // ['items', '0', 'ship to']
 */
export function issuePath({ pointer }: { readonly pointer: string }): string[] {
  try {
    // Only the form with a `#` is percent-encoded. Another server may send the plain one.
    return pointerSteps(pointer.startsWith('#') ? decodeURIComponent(pointer) : pointer);
  } catch {
    // A pointer that was written by hand may have a `%` that encodes nothing.
    return pointerSteps(pointer);
  }
}
