import { pipeline } from 'node:stream';
import type { IRouter, RequestHandler } from 'express';
import { checkValue } from '../../src/errors/setup.js';
import type { ErrorHandler } from '../../src/handler.js';
import type { RouteTable } from '../../src/routes/route.js';
import { type Endpoint, routesOf } from '../../src/routes/table.js';
import { versionExplainer } from '../../src/routes/versions.js';
import { exchangeOf } from '../node/exchange.js';
import { bodySource, httpEndpoints, serve } from '../node/serve.js';
import { AN_APP, expressExchange } from './register.js';
import { failExpress, hasReplied, sendJson } from './result-handler.js';

const handlerFor =
  (endpoint: Endpoint, errors: ErrorHandler): RequestHandler =>
  (req, res, next) =>
    serve(endpoint, {
      method: req.method,
      url: req.originalUrl,
      headers: req.headers,
      native: req,
      values: endpoint.paramNames.map((name) => String(req.params[name])),
      res,
      body: () => bodySource(req, req.body),
      exchange: () => expressExchange(errors, req, res),
      replied: () => hasReplied(res),
      setHeader: (name, value) => res.setHeader(name, value),
      sendJson: (value, status) => sendJson(res, value, status),
      sendRaw(body, status) {
        res.status(status);
        if (typeof body === 'string' || Buffer.isBuffer(body)) res.end(body);
        else pipeline(body, res, (error) => error && expressExchange(errors, req, res).fail(error));
      },
      fail: (error) => failExpress(errors, error, req, res, next),
    });

/** Adds a route table to an app or a router, beside its other routes. A mistake in the table throws here. */
export function mountRoutes(app: IRouter, errors: ErrorHandler, routes: RouteTable): void {
  checkValue('mountRoutes', 'the first argument', app, AN_APP);
  const endpoints = httpEndpoints(errors, routes);
  for (const endpoint of endpoints) {
    app.route(endpoint.path)[endpoint.method.toLowerCase() as 'get'](handlerFor(endpoint, errors));
  }
  const explain = versionExplainer(routesOf(endpoints));
  if (!explain) return;
  app.use((req, res, next) => {
    const { path } = req;
    exchangeOf(res)?.explainWith(() => explain(path));
    next();
  });
}
