import { validateHeaderName, validateHeaderValue } from 'node:http';
import { Readable } from 'node:stream';
import type { ReadableStream } from 'node:stream/web';
import type { FastifyReply, onSendHookHandler, RouteHandlerMethod, RouteOptions } from 'fastify';
import type { ErrorHandler } from '../../src/handler.js';
import { exchangeOf } from '../node/exchange.js';
import { isForbidden } from '../node/headers.js';
import { fastifyExchange } from './exchange.js';
import { isHeldBack, trackSend } from './sending.js';

/**
 * Once the reply is sent or hijacked, Fastify keeps a handler's failure from the error handler. While a hook holds the
 * reply back, Fastify does the opposite and starts a second reply, which gives the first one the wrong status.
 */
export function catchLateFailures(handler: RouteHandlerMethod, errors: ErrorHandler): RouteHandlerMethod {
  const guarded: RouteHandlerMethod = function (request, reply) {
    trackSend(reply);
    let result: unknown;
    try {
      result = handler.call(this, request, reply);
    } catch (error) {
      if (!reply.sent && !isHeldBack(reply)) throw error;
      fastifyExchange(errors, reply).fail(error, isHeldBack(reply) || undefined);
    }
    return result instanceof Promise ? result.then(undefined, (error) => rejected(errors, reply, error)) : result;
  };
  // Tracing tools name their spans after it.
  return Object.defineProperty(guarded, 'name', { value: handler.name });
}

function rejected(errors: ErrorHandler, reply: FastifyReply, error: unknown): FastifyReply {
  if (isHeldBack(reply)) {
    fastifyExchange(errors, reply).fail(error, true);
    return reply; // Fastify waits for a returned reply to finish.
  }
  // After `handlerTimeout`, Fastify drops the rejection even if the problem has not been sent yet.
  if (reply.sent || exchangeOf(reply.raw)?.answeredWithProblem) fastifyExchange(errors, reply).fail(error);
  throw error;
}

function toNodeStream(body: unknown): Readable | undefined {
  const stream = body as ReadableStream | null | undefined;
  return typeof stream?.getReader === 'function' && !stream.locked ? Readable.fromWeb(stream) : undefined;
}

/** Fastify recognises a `Response` by its tag, so it still applies the status and the headers in its own way. */
function withNodeBody(payload: unknown): object | undefined {
  if (typeof payload !== 'object' || Object.prototype.toString.call(payload) !== '[object Response]') return undefined;
  const { status, headers, body, bodyUsed } = payload as Response;
  const stream = bodyUsed ? undefined : toNodeStream(body);
  return stream && { [Symbol.toStringTag]: 'Response', status, headers, body: stream, bodyUsed };
}

/** Only the reader of a web stream learns of its error, and that reader would be Fastify. */
const asNodeStream: onSendHookHandler = (_request, _reply, payload, done) =>
  done(null, toNodeStream(payload) ?? withNodeBody(payload) ?? payload);

/** An automatic HEAD route reads a stream to its end without piping it, and logs its error without redaction. */
const watchUnsentStream =
  (errors: ErrorHandler): onSendHookHandler =>
  (_request, reply, payload, done) => {
    if (payload instanceof Readable) payload.once('error', (error) => fastifyExchange(errors, reply).fail(error));
    done(null, payload);
  };

/** In Fastify 4, a bad header after an async `onSend` hook throws where nothing catches it, and ends the process. */
const checkHeaders: onSendHookHandler = (request, reply, payload, done) => {
  try {
    for (const [name, value] of Object.entries(reply.getHeaders())) {
      validateHeaderName(name);
      validateHeaderValue(name, value as string);
      if (isForbidden(request.raw, name)) throw new TypeError(`The header "${name}" is not allowed on HTTP/2.`);
    }
  } catch (error) {
    done(error as Error);
    return;
  }
  done(null, payload);
};

/** The `onSend` hooks that go after all others. */
export const lastHooks = (version: string): onSendHookHandler[] =>
  version.startsWith('4.') ? [asNodeStream, checkHeaders] : [asNodeStream];

export function guardRoute(route: RouteOptions, errors: ErrorHandler, version: string): void {
  route.handler = catchLateFailures(route.handler, errors);
  const first = route.method === 'HEAD' ? [watchUnsentStream(errors)] : [];
  route.onSend = [first, route.onSend ?? [], lastHooks(version)].flat() as onSendHookHandler[];
}
