import { dig, readText } from '../../support/read.js';
import { decoded } from './body.js';

// What a failed call had sent, so that it can be taken out of a reply that repeats it.

/** Where axios, ofetch and got, and superagent keep the request's body. */
const BODY_PATHS = [
  ['config', 'data'],
  ['options', 'body'],
  ['response', 'request', '_data'],
];
const MAX_TEXT = 16_384;
const MAX_VALUES = 200;

/** The names are kept, because the value of a `bucket` or a `model` is no secret. */
const fieldsOf = (form: Iterable<[string, unknown]>): object[] =>
  [...form].slice(0, MAX_VALUES).map(([name, value]) => ({ [name]: value }));

/** JSON is returned as it is, because the caller looks inside that. */
function contentsOf(body: unknown): unknown {
  if (body instanceof FormData || body instanceof URLSearchParams) return fieldsOf(body);
  const text = decoded(body, MAX_TEXT);
  if (typeof text !== 'string') return text;
  const start = text.slice(0, MAX_TEXT);
  if (/^[\w%.[\]-]+=/.test(start)) return fieldsOf(new URLSearchParams(start));
  return start.startsWith('<') ? Array.from(start.matchAll(/>([^<>]+)</g), ([, value = '']) => value.trim()) : text;
}

/** The request's body, decoded, and the values in its query string. */
export function sentBy(error: unknown, url: unknown): unknown[] {
  const href = typeof url === 'string' ? url : (readText(url, 'href') ?? '');
  const query = /\?([^#]*)/.exec(href.slice(0, MAX_TEXT))?.[1] ?? '';
  // Azure's `api-version` and the like say which API was called, and a reply that refuses one needs to name it.
  const inQuery = [...new URLSearchParams(query)].filter(([name]) => !/version$/i.test(name));
  return [...BODY_PATHS.map((path) => contentsOf(dig(error, path))), fieldsOf(inQuery)];
}
