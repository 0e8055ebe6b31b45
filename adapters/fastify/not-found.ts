import { METHODS } from 'node:http';
import type { FastifyInstance, FastifyReply, FastifyRequest, HTTPMethods } from 'fastify';
import { pathOf } from '../../src/errors/request.js';
import type { Explain } from '../../src/routes/versions.js';
import { read } from '../../src/support/read.js';
import { unrouted } from '../node/unrouted.js';
import { constraintsOf } from './constraints.js';
import { reopenNotFound } from './internals.js';

type NotFoundHandler = (request: FastifyRequest, reply: FastifyReply) => unknown;

const explainers = new WeakMap<object, Explain[]>();

/** Lets a route table give a better reason than "no such route". */
export function explainUnrouted(app: FastifyInstance, explain: Explain): void {
  explainers.set(app.server, [...(explainers.get(app.server) ?? []), explain]);
}

export function whyUnrouted(app: FastifyInstance, { raw, url }: FastifyRequest): Error {
  const known = (read(app, 'supportedMethods') as HTTPMethods[] | undefined) ?? (METHODS as HTTPMethods[]);
  const constraints = constraintsOf(app, raw);
  // Before Fastify 4.26 there is no `findRoute`, but there `hasRoute` matches a request's URL.
  const find = app.findRoute ?? app.hasRoute;
  const methods = known.filter((method) => {
    const found = find.call(app, { method, url, constraints });
    // Fastify lets a parameter match an empty segment. The other routers and route tables do not.
    return found && !Object.entries(read(found, 'params') ?? {}).some(([name, value]) => value === '' && name !== '*');
  });
  const explanation = explainers
    .get(app.server)
    ?.map((explain) => explain(pathOf(url)))
    .find(Boolean);
  return unrouted(raw, methods, explanation);
}

/** Fastify takes one not-found handler for each prefix. The app's own wins, whether it is set before ours or after. */
export function setFallback(app: FastifyInstance, fallback: NotFoundHandler): void {
  // Only now have the plugins that were registered earlier set theirs.
  app.after(() => {
    const original = app.setNotFoundHandler;
    try {
      app.setNotFoundHandler(fallback);
    } catch (error) {
      if (/already set/.test(String(read(error, 'message')))) return;
      throw error;
    }
    let replaced = false;
    function setOwn(this: FastifyInstance, options: unknown, handler: unknown = fallback): FastifyInstance {
      const replacing = !replaced && this.prefix === app.prefix;
      replaced ||= replacing;
      // If the app gives only hooks, they run before our handler. Fastify ignores `handler` after a function.
      Reflect.apply(original, replacing ? reopenNotFound(this) : this, [options, handler]);
      return this;
    }
    app.setNotFoundHandler = setOwn;
  });
}
