import type { Fields } from '../libraries/library.js';
import { withoutSegments } from '../redact/path.js';
import { REDACTED } from '../redact/placeholder.js';
import type { Redactor } from '../redact/redactor.js';
import { isRecord } from '../support/read.js';

/** The same object if `map` changes nothing. */
function mapValues(holder: Fields, map: (key: string, value: unknown) => unknown): Fields {
  let copy = holder;
  for (const key of Object.keys(holder)) {
    const value = map(key, holder[key]);
    if (value === holder[key]) continue;
    if (copy === holder) copy = { ...holder };
    copy[key] = value;
  }
  return copy;
}

/**
 * pino-http binds the request's headers, URL and query to every line. This gives the bindings without the secrets among
 * them, or nothing if they have none.
 */
export function withSafeRequest(
  bindings: Fields,
  redactor: Redactor,
  pathSecrets: readonly string[],
): Fields | undefined {
  const clean = (key: string, value: unknown): unknown => {
    if (redactor.isSecret(key) || pathSecrets.includes(value as string)) return REDACTED;
    if (typeof value === 'string') return redactor.text(withoutSegments(value, pathSecrets));
    if (Array.isArray(value)) return value.map((item) => clean(key, item));
    if (!isRecord(value)) return value;
    return mapValues(value, key === 'query' ? () => REDACTED : clean);
  };
  // Its option `customAttributeKeys` gives `req` another name.
  const safe = mapValues(bindings, (key, value) =>
    isRecord(value) && (key === 'req' || isRecord(value.headers)) ? mapValues(value, clean) : value,
  );
  return safe === bindings ? undefined : safe;
}
