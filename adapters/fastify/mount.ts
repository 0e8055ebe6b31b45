import type { Readable } from 'node:stream';
import type { FastifyInstance, HTTPMethods, RouteHandlerMethod } from 'fastify';
import { read } from '../../src/errors/read.js';
import { checkValue } from '../../src/errors/setup.js';
import type { ErrorHandler } from '../../src/handler.js';
import type { RouteTable } from '../../src/routes/route.js';
import { type Endpoint, routesOf } from '../../src/routes/table.js';
import { versionExplainer } from '../../src/routes/versions.js';
import { httpEndpoints, serve } from '../node/serve.js';
import { AN_APP, type AnyFastify } from './app.js';
import { fastifyExchange } from './exchange.js';
import { explainUnrouted } from './not-found.js';
import { failFastify, sendJson, trackReply } from './result-handler.js';

/** The streams that a `preParsing` hook, such as @fastify/compress's, put in the request's place. */
const transformed = new WeakMap<object, Readable>();

const handlerFor =
  (endpoint: Endpoint, errors: ErrorHandler): RouteHandlerMethod =>
  (request, reply) => {
    void serve(endpoint, {
      method: request.method,
      url: request.url,
      headers: request.headers,
      native: request,
      values: endpoint.paramNames.map((name) => String(read(request.params, name))),
      res: reply.raw,
      body: () => ({ stream: transformed.get(request) ?? request.raw, decompressed: transformed.has(request) }),
      exchange: () => fastifyExchange(errors, reply),
      replied: trackReply(reply),
      setHeader: (name, value) => reply.header(name, value),
      sendJson: (value, status) => sendJson(reply, value, status),
      sendRaw: (body, status) => reply.code(status).send(body),
      fail: (error) => failFastify(errors, error, reply),
    });
  };

/** Fastify 5 routes only the common methods until it is told of others. */
function allowMethod(app: FastifyInstance, method: string): void {
  if (app.supportedMethods?.includes(method) === false) app.addHttpMethod(method, { hasBody: true });
}

/** Adds a route table to an app or a plugin, beside its other routes. A mistake in the table throws here. */
export function mountRoutes(app: AnyFastify, errors: ErrorHandler, routes: RouteTable): void;
export function mountRoutes(app: FastifyInstance, errors: ErrorHandler, routes: RouteTable): void {
  checkValue('mountRoutes', 'the first argument', app, AN_APP);
  const endpoints = httpEndpoints(errors, routes);
  const explain = versionExplainer(routesOf(endpoints), app.prefix);
  if (explain) explainUnrouted(app, explain);

  // A plugin of its own, in which the body is left unread until the providers have run.
  app.register((scope, _options, done) => {
    scope.removeAllContentTypeParsers();
    scope.addContentTypeParser('*', (request, payload, parsed) => {
      if (payload !== request.raw) transformed.set(request, payload);
      parsed(null);
    });
    for (const endpoint of endpoints) {
      allowMethod(scope, endpoint.method);
      scope.route({
        method: endpoint.method as HTTPMethods,
        url: endpoint.path,
        handler: handlerFor(endpoint, errors),
      });
    }
    done();
  });
}
