import { parse as parseQuery } from 'node:querystring';
import { MIMEType, TextDecoder } from 'node:util';
import { MalformedBody, Refusal } from '../errors/built-in.js';
import { isObject } from '../support/read.js';

export const JSON_TYPE = 'application/json';
export const FORM_TYPE = 'application/x-www-form-urlencoded';

export interface MediaType {
  readonly essence: string;
  readonly charset?: string | undefined;
}

export function mediaTypeOf(header: unknown): MediaType | undefined {
  if (header === JSON_TYPE) return { essence: JSON_TYPE };
  try {
    const { essence, params } = new MIMEType(String(header));
    return { essence, charset: params.get('charset') ?? undefined };
  } catch {
    return undefined;
  }
}

export const isJsonType = (type: string): boolean => type === JSON_TYPE || type.endsWith('+json');

const UTF_8 = new TextDecoder('utf-8', { fatal: true });

/** A byte-order mark outranks the declared charset, as it does in a browser. */
function decoderFor(bytes: Uint8Array, charset: string | undefined): TextDecoder {
  const mark = bytes.length < 2 ? 0 : ((bytes[0] as number) << 8) | (bytes[1] as number);
  const label = mark === 0xfffe ? 'utf-16le' : mark === 0xfeff ? 'utf-16be' : mark === 0xefbb ? undefined : charset;
  try {
    return label === undefined ? UTF_8 : new TextDecoder(label, { fatal: true });
  } catch {
    throw new Refusal(415, "The request body's charset is not supported.");
  }
}

/** Query strings and forms. A repeated key gives a list. */
export function parseFields(
  text: string,
  decode?: (escaped: string) => string,
): Record<string, string | string[] | undefined> {
  const fields = parseQuery(text, undefined, undefined, {
    maxKeys: 0,
    decodeURIComponent: decode,
  });
  Reflect.deleteProperty(fields, '__proto__');
  return fields;
}

/** A form's escapes are bytes in its charset. */
function parseForm(bytes: Uint8Array, decoder: TextDecoder): unknown {
  let failure: unknown;
  const unescapeRun = (run: string): string => {
    try {
      return decoder.decode(Buffer.from(run.replaceAll('%', ''), 'hex'));
    } catch (error) {
      failure = error; // querystring would swallow it, and decode the bytes as something else.
      return '';
    }
  };
  const fields = parseFields(decoder.decode(bytes), (escaped) => escaped.replace(/(?:%[\da-f]{2})+/gi, unescapeRun));
  if (failure) throw failure;
  return fields;
}

/** An own `__proto__` key is harmless until something merges the object into another. */
export function withoutProto(root: unknown): unknown {
  const seen = new Set([root]);
  for (const value of seen) {
    if (!isObject(value)) continue;
    Reflect.deleteProperty(value, '__proto__');
    for (const member of Object.values(value)) if (isObject(member)) seen.add(member);
  }
  return root;
}

export function parseJson(text: string): unknown {
  const value: unknown = JSON.parse(text);
  return text.includes('__proto__') || text.includes('\\u00') ? withoutProto(value) : value;
}

/** What a schema is given for a media type: JSON's value, a form's fields, text, or else the bytes. */
export function parseBytes(bytes: Uint8Array, { essence, charset }: MediaType): unknown {
  if (!isJsonType(essence) && essence !== FORM_TYPE && !essence.startsWith('text/')) return bytes;
  const decoder = decoderFor(bytes, charset);
  try {
    if (essence === FORM_TYPE) return parseForm(bytes, decoder);
    return isJsonType(essence) ? parseJson(decoder.decode(bytes)) : decoder.decode(bytes);
  } catch (cause) {
    throw new MalformedBody({ cause });
  }
}
