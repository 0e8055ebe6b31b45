import { validateHeaderName, validateHeaderValue } from 'node:http';
import { Readable } from 'node:stream';
import type { ReadableStream } from 'node:stream/web';
import type { onSendHookHandler, RouteHandlerMethod, RouteOptions } from 'fastify';
import type { ErrorHandler } from '../../src/handler.js';
import { fastifyExchange } from './exchange.js';

/** Once the reply is sent or hijacked, Fastify keeps a handler's failure from the error handler. */
function catchLateFailures(handler: RouteHandlerMethod, errors: ErrorHandler): RouteHandlerMethod {
  const guarded: RouteHandlerMethod = function (request, reply) {
    let result: unknown;
    try {
      result = handler.call(this, request, reply);
    } catch (error) {
      if (!reply.sent) throw error;
      fastifyExchange(errors, reply).fail(error);
    }
    if (result instanceof Promise)
      result.then(undefined, (error) => reply.sent && fastifyExchange(errors, reply).fail(error));
    return result;
  };
  // Tracing tools name their spans after it.
  return Object.defineProperty(guarded, 'name', { value: handler.name });
}

/** A web stream's error can be heard only by its reader, which would be Fastify. */
const asNodeStream: onSendHookHandler = (_request, _reply, payload, done) => {
  const stream = payload as ReadableStream | null;
  done(null, typeof stream?.getReader === 'function' && !stream.locked ? Readable.fromWeb(stream) : payload);
};

/** In Fastify 4, a bad header after an async `onSend` hook throws where nothing catches it, and ends the process. */
const checkHeaders: onSendHookHandler = (_request, reply, payload, done) => {
  try {
    for (const [name, value] of Object.entries(reply.getHeaders())) {
      validateHeaderName(name);
      validateHeaderValue(name, value as string);
    }
  } catch (error) {
    done(error as Error);
    return;
  }
  done(null, payload);
};

export function guardRoute(route: RouteOptions, errors: ErrorHandler, version: string): void {
  route.handler = catchLateFailures(route.handler, errors);
  const ours = version.startsWith('4.') ? [asNodeStream, checkHeaders] : [asNodeStream];
  route.onSend = [route.onSend ?? [], ours].flat() as onSendHookHandler[];
}
