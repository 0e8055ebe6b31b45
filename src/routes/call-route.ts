import { Readable } from 'node:stream';
import { err, ok, type Result, ResultAsync } from 'neverthrow';
import { RouteNotFound } from '../errors/built-in.js';
import { pathOf } from '../errors/request.js';
import { successStatus, unwrap } from '../result/run.js';
import { Call } from './call.js';
import { JSON_TYPE } from './parse-body.js';
import { decodeParam } from './path.js';
import { asJson, isRaw, isReply, type Reply, reply } from './reply.js';
import type { Route, RouteTable, Target } from './route.js';
import { findEndpoint, routesOf, toEndpoints } from './table.js';
import type { Any, Provider } from './types.js';

interface CallOptions {
  /** Sent as JSON; or as it is, if it is bytes, or text with a `content-type` in `headers`. */
  readonly body?: unknown;
  readonly headers?: Readonly<Record<string, string>>;
  /** Values to use in place of the providers of these names. */
  readonly provide?: Readonly<Record<string, unknown>>;
}

type Success = Pick<Reply, 'body' | 'headers'> & { readonly status: number };

function bytesOf(body: unknown, type: string | undefined): Buffer[] {
  if (body === undefined) return [];
  return [
    Buffer.from(
      body instanceof Uint8Array || (typeof body === 'string' && type) ? (body as string) : JSON.stringify(body),
    ),
  ];
}

/**
 * Runs a request through routes with no server, for unit tests: providers, validation, guards, the handler, its `after`
 * work and the clean-ups. The `Err` is the error as it was returned or thrown; `errors.classify` says how it would be
 * answered.
 *
 * @example await callRoute(purchase, 'POST /items/1/purchase', { body: { quantity: 2 }, provide: { db: fakeDb } })
 */
export function callRoute(
  routes: Route<Any> | RouteTable<Any>,
  target: Target,
  options: CallOptions = {},
): ResultAsync<Success, unknown> {
  const endpoints = toEndpoints([routes], 'callRoute');
  const [method = '', url = ''] = target.split(' ');
  const headers = Object.fromEntries(
    Object.entries(options.headers ?? {}).map(([name, value]) => [name.toLowerCase(), value]),
  );
  const bytes = bytesOf(options.body, headers['content-type']);
  if (bytes.length > 0) headers['content-type'] ??= JSON_TYPE;

  async function run(): Promise<Result<Success, unknown>> {
    const [endpoint, values] = findEndpoint(endpoints, method, pathOf(url)) ?? [];
    if (!endpoint || !values) return err(new RouteNotFound());
    const provided = new Map<Provider, unknown>();
    for (const [name, provider] of routesOf([endpoint]).flatMap((route) => route.providers)) {
      if (options.provide && name in options.provide) provided.set(provider, options.provide[name]);
    }
    let call: Call | undefined;
    let result: Result<Success, unknown>;
    try {
      const body = (): { stream: Readable } => ({ stream: Readable.from(bytes) });
      call = new Call(
        endpoint,
        { method, url, headers, native: undefined, param: (_, at) => decodeParam(values[at] as string), body },
        provided,
      );
      const { route, context } = await call.choose();
      const value = unwrap(await route.handler(context));
      const sent = isReply(value) ? value : reply(value);
      if (!isReply(value) || !isRaw(value)) asJson(sent.body);
      result = ok({
        status: successStatus(sent.body, sent.status ?? route.options.status, 200),
        headers: sent.headers,
        body: sent.body,
      });
    } catch (error) {
      result = err(error);
    }
    await call?.finish(result.isOk(), (error) => {
      if (result.isOk()) result = err(error);
    });
    return result;
  }
  return new ResultAsync(run());
}
