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
import { forgetPendingReplies, hasPendingReply, trackPendingReplies } from '../node/pending-replies.js';
import { fastifyExchange } from './exchange.js';
import type { FromResult } from './result-types.js';
import { isHeldBack, trackSend, wasSendCalled } from './sending.js';

export function failFastify(errors: ErrorHandler, error: unknown, reply: FastifyReply): void {
  if (isHeldBack(reply)) fastifyExchange(errors, reply).fail(error, true);
  else if (mayPassOn(errors, reply.raw, error) && error instanceof Error && !reply.sent) reply.send(error);
  else fastifyExchange(errors, reply).fail(error);
}

/** What @fastify/static and @fastify/view add to a reply, and Fastify's own method that can reply later. */
const REPLY_LATER = ['sendFile', 'download', 'view', 'callNotFound'];

/** Call it before a handler runs. It returns a function that tells whether the handler has replied. */
export function trackReply(reply: FastifyReply): () => boolean {
  trackSend(reply);
  trackPendingReplies(Object.getPrototypeOf(reply), REPLY_LATER);
  forgetPendingReplies(reply);
  return () => wasSendCalled(reply) || hasPendingReply(reply) || reply.sent || reply.raw.headersSent;
}

/** An object goes through Fastify's serialiser, so that the route's response schema still filters it. */
export function sendJson(reply: FastifyReply, value: unknown, status: number | undefined): void {
  reply.code(successStatus(value, status, reply.statusCode));
  if (value === undefined || isSentAsJson(value)) reply.send(value);
  else reply.type('application/json').send(JSON.stringify(value));
}

/**
 * Returns `fromResult`, which turns a function that returns a Result into a route handler. An `Ok` is sent as JSON,
 * and an `Err` is handled by `errors`. The call compiles only if every error that the function can return is covered
 * by a rule or a definition.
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
