import type { FastifyReply, FastifyRequest } from 'fastify';
import { type ErrorHandler, internalsOf } from '../../src/handler.js';
import {
  checkResultHandler,
  isSentAsJson,
  type ResultOptions,
  runResult,
  successStatus,
} from '../../src/result/run.js';
import { mayPassOn } from '../node/exchange.js';
import { fastifyExchange } from './exchange.js';

import type { FromResult } from './result-types.js';

export function failFastify(errors: ErrorHandler, error: unknown, reply: FastifyReply): void {
  if (mayPassOn(errors, reply.raw, error) && error instanceof Error && !reply.sent) reply.send(error);
  else fastifyExchange(errors, reply).fail(error);
}

/** Returns a test of whether the handler has replied. `reply.sent` stays false while an async `onSend` hook runs. */
export function trackReply(reply: FastifyReply): () => boolean {
  let sending = false;
  const { send } = reply;
  const trackedSend = (payload?: unknown): FastifyReply => {
    sending = true;
    return send.call(reply, payload);
  };
  reply.send = trackedSend;
  return () => sending || reply.sent || reply.raw.headersSent;
}

/** An object goes through Fastify's serialiser, so that the route's response schema still filters it. */
export function sendJson(reply: FastifyReply, value: unknown, status: number | undefined): void {
  reply.code(successStatus(value, status, reply.statusCode));
  if (value === undefined || isSentAsJson(value)) reply.send(value);
  else reply.type('application/json').send(JSON.stringify(value));
}

/**
 * Returns `fromResult`, which makes a route handler of a function that returns a Result. `Ok` is sent as JSON and
 * `Err` goes to `errors`. It compiles only while every error that the function can return has a meaning.
 *
 * @example
 * const fromResult = resultHandler(errors);
 * app.get<{ Params: { id: string } }>('/items/:id', fromResult((request) => findItem(request.params.id)));
 */
export function resultHandler<Covered>(errors: ErrorHandler<Covered>): FromResult<Covered>;
export function resultHandler(errors: ErrorHandler): unknown {
  internalsOf(errors, 'resultHandler');
  return (fn: (request: FastifyRequest, reply: FastifyReply) => unknown, options: ResultOptions = {}) => {
    checkResultHandler(fn, options);
    // No promise goes back to Fastify, which would send a second reply when it settled.
    return function (this: unknown, request: FastifyRequest, reply: FastifyReply): void {
      const replied = trackReply(reply);
      runResult(() => fn.call(this, request, reply), {
        replied,
        send: (value) => sendJson(reply, value, options.status),
        fail: (error) => failFastify(errors, error, reply),
      });
    };
  };
}
