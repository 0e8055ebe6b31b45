import type { Fields } from '../libraries/library.js';
import { withoutSegments } from '../redact/path.js';
import { REDACTED } from '../redact/placeholder.js';
import type { Redactor } from '../redact/redactor.js';
import { isRecord } from '../support/read.js';

const mapValues = (holder: unknown, map: (key: string, value: unknown) => unknown): unknown =>
  isRecord(holder) ? Object.fromEntries(Object.entries(holder).map(([key, value]) => [key, map(key, value)])) : holder;

/**
 * pino-http binds the request's headers, URL and query to every line. This gives the bindings without the secrets among
 * them, or nothing if no request is bound.
 */
export function withSafeRequest(
  bindings: Fields,
  redactor: Redactor,
  pathSecrets: readonly string[],
): Fields | undefined {
  if (!isRecord(bindings.req)) return undefined;
  const clean = (key: string, value: unknown): unknown => {
    if (redactor.isSecret(key) || pathSecrets.includes(value as string)) return REDACTED;
    if (key === 'query') return mapValues(value, () => REDACTED);
    if (typeof value !== 'string')
      return Array.isArray(value) ? value.map((item) => clean(key, item)) : mapValues(value, clean);
    return redactor.text(value.replace(/^[^?]*/, (path) => withoutSegments(path, pathSecrets)));
  };
  return { ...bindings, req: mapValues(bindings.req, clean) };
}
