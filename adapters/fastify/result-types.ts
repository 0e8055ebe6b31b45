import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Adapted, AllCovered, ValueOf } from '../../src/result/covered.js';
import type { ResultOptions } from '../../src/result/run.js';

// biome-ignore lint/suspicious/noExplicitAny: any route, server, type provider and logger
type Any = any;
type AnyRequest = FastifyRequest<Any, Any, Any, Any, Any, Any, Any, Any>;
type AnyReply = FastifyReply<Any, Any, Any, Any, Any, Any, Any, Any>;

// A method, so that a handler may narrow its parameters.
export type Handler = { handle(request: AnyRequest, reply: AnyReply): unknown }['handle'];

/** What `resultHandler` returns. */
// To the compiler the route returns the value, so that Fastify checks it against the route's `Reply` type.
export type FromResult<Covered> = {
  <Fn extends Handler>(
    fn: AllCovered<ReturnType<Fn>, Covered> & Fn,
    options?: ResultOptions,
  ): Adapted<Fn, Promise<ValueOf<ReturnType<Fn>>>>;
  // Repeated on purpose. See `AllCovered`.
  <Fn extends Handler>(
    fn: AllCovered<ReturnType<Fn>, Covered> & Fn,
    options?: ResultOptions,
  ): Adapted<Fn, Promise<ValueOf<ReturnType<Fn>>>>;
};
