// Fastify has no public way to replace a not-found handler, or to change a route that has loaded. All use of its private
// parts is here. They are found by the descriptions of their symbols, and each is checked before use.
import type { FastifyInstance, FastifyRequest, onSendHookHandler, RouteHandlerMethod } from 'fastify';
import { isObject, read } from '../../src/support/read.js';

/** Fastify keeps error handlers in a prototype chain. An error that one throws goes to its prototype. */
export interface HandlerChain {
  readonly func: unknown;
}

/** What Fastify keeps for each route. */
export interface RouteContext {
  errorHandler: HandlerChain;
  handler: RouteHandlerMethod;
  onSend: onSendHookHandler[] | null;
}

function symbolOf(holder: object | null, name: string): symbol | undefined {
  if (!holder) return undefined;
  const own = Object.getOwnPropertySymbols(holder).find(({ description }) => description === `fastify.${name}`);
  return own ?? symbolOf(Object.getPrototypeOf(holder), name);
}

function privatePart(holder: object, name: string): unknown {
  const key = symbolOf(holder, name);
  return key && read(holder, key);
}

/** Allows one more `setNotFoundHandler` for this prefix, and returns the `this` to call it with. */
export function reopenNotFound(app: FastifyInstance): FastifyInstance {
  const owner = privatePart(app, '404LogLevelInstance');
  const [canSet, prefix] = [symbolOf(app, 'canSetNotFoundHandler'), symbolOf(app, 'routePrefix')];
  if (!isObject(owner) || !canSet || !prefix) return app;
  Reflect.set(owner, canSet, true);
  // Fastify replaces the handler only if there is no prefix. With one, it would add the same route twice.
  return app.prefix ? Object.create(app, { [prefix]: { value: '' } }) : app;
}

/** The error handler that the routes of this instance get from now on. */
export function errorHandlerOf(app: FastifyInstance): HandlerChain | undefined {
  const chain = privatePart(app, 'errorHandler');
  return typeof read(chain, 'func') === 'function' ? (chain as HandlerChain) : undefined;
}

/** Returns a function that gives a request's route. It looks the symbol up only once. */
export function routeReader(): (request: FastifyRequest) => RouteContext | undefined {
  let key: symbol | undefined;
  return (request) => {
    key ??= symbolOf(request, 'context');
    return key && (read(request, key) as RouteContext | undefined);
  };
}

/** The same chain with `ours` just before Fastify's default handler, unless it is in the chain already. */
export function withHandler(chain: HandlerChain, ours: HandlerChain): HandlerChain {
  if (chain.func === ours.func) return chain;
  const next: HandlerChain = Object.getPrototypeOf(chain);
  return next.func
    ? Object.assign(Object.create(withHandler(next, ours)), { func: chain.func })
    : Object.assign(Object.create(chain), { func: ours.func });
}
