import { type IncomingMessage, type ServerResponse, validateHeaderValue } from 'node:http';
import { finished, Readable } from 'node:stream';
import { upgradeRequired } from '../../src/errors/protocol.js';
import { type ErrorHandler, internalsOf } from '../../src/handler.js';
import { isResult, successStatus, unwrap } from '../../src/result/run.js';
import type { BodySource } from '../../src/routes/body.js';
import { Call, type Incoming } from '../../src/routes/call.js';
import { formOf } from '../../src/routes/path.js';
import { asJson, isRaw, isReply } from '../../src/routes/reply.js';
import { checkResponse } from '../../src/routes/response.js';
import { createRoute, type RouteTable } from '../../src/routes/route.js';
import { runSteps, type Steps } from '../../src/routes/steps.js';
import { type Endpoint, routesOf, toEndpoints, UPGRADE } from '../../src/routes/table.js';
import { isThenable, read } from '../../src/support/read.js';
import type { Exchange } from './exchange.js';
import { discard, isStream, type RawBody, rawBodyOf } from './raw-body.js';

/** How one framework answers one request. Each is a class: as object literals of closures, they cost 10 µs of collection a request. */
export interface Host extends Incoming {
  readonly res: ServerResponse;
  exchange(): Exchange;
  /** Whether the handler has written its own reply, through `request.native`. */
  replied(): boolean;
  /** It adds to the cookies that middleware has set, and replaces any other header. */
  setHeader(name: string, value: string | string[]): void;
  sendJson(value: unknown, status: number | undefined): void;
  sendRaw(body: RawBody, status: number): void;
  fail(error: unknown): void;
}

/** What a host's router is to serve. A WebSocket's path answers a plain GET with a 426, unless it has a GET route. */
export function httpEndpoints(errors: ErrorHandler, table: RouteTable): Endpoint[] {
  internalsOf(errors, 'mountRoutes');
  const endpoints = toEndpoints(table, 'mountRoutes');
  if (!endpoints.some(({ method }) => method === UPGRADE)) return endpoints;
  const routes = routesOf(endpoints);
  const served = new Set(routes.filter(({ method }) => method === 'GET').map(({ path }) => formOf(path)));
  const refuse = (): never => {
    throw upgradeRequired();
  };
  const plain = routes.flatMap((route) => {
    if (route.method !== UPGRADE) return route;
    if (served.has(formOf(route.path))) return [];
    served.add(formOf(route.path));
    return createRoute('GET', route.path, {}, refuse);
  });
  return toEndpoints(plain, 'mountRoutes');
}

/** The request's stream if nothing has read it, or else what the app's parser made of it. */
export const bodySource = (req: IncomingMessage, parsed: unknown): BodySource =>
  req.readableEnded || req.readableDidRead ? { parsed } : { stream: req };

/** Returns whether the body is a stream, which goes on after this returns. */
function send(host: Host, value: unknown, declared: number | undefined): boolean {
  if (!isReply(value)) {
    host.sendJson(asJson(value), declared);
    return false;
  }
  const raw = isRaw(value) ? rawBodyOf(value.body) : undefined;
  const headers = raw === undefined ? value.headers : { 'content-type': 'application/octet-stream', ...value.headers };
  try {
    for (const [name, header] of Object.entries(headers)) {
      validateHeaderValue(name, String(header)); // Fastify would find out only when it is too late to say so.
      host.setHeader(name, header);
    }
  } catch (error) {
    if (isStream(raw)) discard(raw);
    throw error;
  }
  if (raw === undefined) {
    host.sendJson(asJson(value.body), value.status ?? declared);
    return false;
  }
  // For HEAD, Express and Fastify would read the stream to its end, and it may have none.
  const isUnwanted = isStream(raw) && host.method === 'HEAD';
  if (isUnwanted) discard(raw);
  host.sendRaw(isUnwanted ? Readable.from([]) : raw, successStatus(raw, value.status ?? declared, 200));
  return isStream(raw);
}

/** Answers one request. It returns a promise only if a provider, a schema, the body or the handler was asynchronous. */
export const serve = (endpoint: Endpoint, host: Host): void | Promise<void> => runSteps(serving(endpoint, host));

function* serving(endpoint: Endpoint, host: Host): Steps<void> {
  const call = new Call(endpoint, host);
  let succeeded = false;
  let streams = false;
  let failure: unknown;
  try {
    const { route, context } = yield* call.choosing();
    const returned = route.handler(context);
    const outcome = isThenable(returned) ? yield returned : returned;
    // `unwrap` would throw the error, and a throw is slow.
    if (isResult(outcome) && outcome.isErr()) failure = outcome.error;
    else {
      const value = unwrap(outcome);
      const { validateResponse, status } = route.options;
      if (!host.replied()) streams = send(host, validateResponse ? yield* checkResponse(route, value) : value, status);
      succeeded = true;
    }
  } catch (error) {
    failure = error;
  }
  try {
    if (!succeeded) host.fail(failure);
  } finally {
    // Only now, so that a client who leaves early does not have the handler's connection released under it.
    // A generator that is being streamed may still add work.
    if (call.hasWorkLeft || streams)
      whenOver(host.res, () =>
        call.finish(succeeded && !host.exchange().replyFailed, (error) => host.exchange().log(error)),
      );
  }
}

/** `finished` adds this many `close` listeners. With those of Koa's own stream handling, Node would warn of a leak. */
const CLOSE_LISTENERS = 2;

function whenOver(res: ServerResponse, work: () => unknown): void {
  if (res.getMaxListeners() > 0) res.setMaxListeners(res.getMaxListeners() + CLOSE_LISTENERS);
  if (res.destroyed || read(read(res, 'stream'), 'destroyed') === true) work();
  else finished(res, work);
}
