import { types } from 'node:util';
import type { HeaderValues } from '../errors/meaning.js';
import { A_SUCCESS_STATUS, checkSuccess, isSentAsJson } from '../result/run.js';
import { AN_OBJECT, checkOptions } from '../support/checks.js';
import { isObject, read } from '../support/read.js';

/** A success with its own status or headers. */
export interface Reply {
  readonly '~errmatch': 'reply';
  readonly body: unknown;
  readonly status: number | undefined;
  readonly headers: Readonly<Record<string, string | string[]>>;
}

/**
 * Sets a success's status and headers, or sends something other than JSON. Bytes and streams go as they are, and so
 * does a string if `headers` has a `content-type`.
 *
 * @example ok(reply(post, { status: 201, headers: { location: `/posts/${post.id}` } }))
 * @example ok(reply(csv, { headers: { 'content-type': 'text/csv' } }))
 */
export function reply(
  body: unknown,
  options: { readonly status?: number; readonly headers?: HeaderValues } = {},
): Reply {
  checkOptions('reply', options, { status: A_SUCCESS_STATUS, headers: AN_OBJECT });
  const headers: Record<string, string | string[]> = {};
  for (const [name, value] of Object.entries(options.headers ?? {})) {
    if (value !== undefined) headers[name.toLowerCase()] = typeof value === 'object' ? [...value] : String(value);
  }
  return { '~errmatch': 'reply', body, status: options.status, headers, [REPLY]: true } as Reply;
}

// A symbol, so that a client's JSON that a handler echoes can never pass for one.
const REPLY = Symbol.for('errmatch.reply');

export const isReply = (value: unknown): value is Reply => read(value, REPLY) === true;

/** Whether its body goes as it is, rather than as JSON. */
export function isRaw({ body, headers }: Reply): boolean {
  if (ArrayBuffer.isView(body) || types.isAnyArrayBuffer(body) || body instanceof Blob) return true;
  if (typeof read(body, 'getReader') === 'function' || typeof read(body, 'pipe') === 'function') return true;
  return typeof body === 'string' && Boolean(headers['content-type']);
}

/** Throws for what JSON would make `{}` of, with no complaint. */
export function asJson(value: unknown): unknown {
  checkSuccess(value);
  if (!isObject(value) || (isSentAsJson(value) && !types.isAnyArrayBuffer(value))) return value;
  throw new TypeError(
    'To send bytes or a stream, return reply(bytes). For a fetch Response, return reply(response.body).',
  );
}
