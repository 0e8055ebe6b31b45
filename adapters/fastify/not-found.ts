import { METHODS } from 'node:http';
import type { FastifyInstance, FastifyReply, FastifyRequest, HTTPMethods } from 'fastify';
import { pathOf } from '../../src/errors/request.js';
import type { Explain } from '../../src/routes/versions.js';
import { read } from '../../src/support/read.js';
import { unrouted } from '../node/unrouted.js';

type NotFoundHandler = (request: FastifyRequest, reply: FastifyReply) => unknown;

const explainers = new WeakMap<object, Explain[]>();

/** Lets a route table give a better reason than "no such route". */
export function explainUnrouted(app: FastifyInstance, explain: Explain): void {
  explainers.set(app.server, [...(explainers.get(app.server) ?? []), explain]);
}

export function whyUnrouted(app: FastifyInstance, { raw, url }: FastifyRequest): Error {
  const known = (read(app, 'supportedMethods') as string[] | undefined) ?? METHODS;
  const methods = known.filter((other) => app.findRoute?.({ method: other as HTTPMethods, url }));
  const explanation = explainers
    .get(app.server)
    ?.map((explain) => explain(pathOf(url)))
    .find(Boolean);
  return unrouted(raw, methods, explanation);
}

/** Fastify takes one not-found handler for each prefix. The app's own wins, whether it is set before ours or after. */
export function setFallback(app: FastifyInstance, fallback: NotFoundHandler): void {
  let own: NotFoundHandler | undefined;
  const original = app.setNotFoundHandler;
  try {
    app.setNotFoundHandler(function (this: FastifyInstance, request, reply) {
      return (own ?? fallback).call(this, request, reply);
    });
  } catch (error) {
    if (/already set/.test(String(read(error, 'message')))) return;
    throw error;
  }
  function setOwn(this: FastifyInstance, ...args: unknown[]): FastifyInstance {
    // One with hooks of its own cannot be run from inside ours, and gets Fastify's "already set".
    if (own || this.prefix !== app.prefix || typeof args[0] !== 'function') return Reflect.apply(original, this, args);
    own = args[0] as NotFoundHandler;
    return this;
  }
  app.setNotFoundHandler = setOwn;
}
