import type { Request } from 'express';
import { pathOf, type RequestInfo } from '../../src/errors/request.js';
import { read } from '../../src/support/read.js';
import { hasEnded, unlessItEnds } from '../node/ending.js';
import { describeRequest, Exchange, toDictionary } from '../node/exchange.js';
import { unrouted } from '../node/unrouted.js';
import { layersOf } from './internals.js';
import { methodsAt, prefixTo } from './routing.js';

function outermost(app: unknown): unknown {
  const parent = read(app, 'parent');
  return parent ? outermost(parent) : app;
}

function templateOf(req: Request, url: string): string | undefined {
  const own: unknown = req.route?.path;
  if (own === undefined) return undefined;
  const prefix = prefixTo(req.route, layersOf(outermost(req.app)), pathOf(url)) ?? '';
  return prefix && own === '/' ? prefix : prefix + String(own);
}

export class ExpressExchange extends Exchange {
  private routed = true;

  describe(): RequestInfo {
    const req = this.req as Request;
    const url = req.originalUrl ?? req.url;
    return describeRequest(req, url, this.routed ? templateOf(req, url) : undefined, req);
  }

  override fail(thrown: unknown, replied?: boolean): void {
    toDictionary(this.res);
    super.fail(thrown, replied);
  }

  /** The request went through the whole app, and nothing answered it. */
  notFound(app: object): void {
    const { req, res } = this;
    // A handler that replied and then called `next()`.
    if (res.headersSent || this.piped) return;
    const answer = (): void => {
      if (res.headersSent) return;
      this.routed = false; // `req.route` still holds the last route that passed the request on.
      this.fail(unrouted(req, methodsAt(layersOf(app), pathOf(req.url ?? '')), this.explain?.()), false);
    };
    // Middleware is holding a reply back, or has dropped it.
    if (hasEnded(res)) unlessItEnds(res, answer);
    else answer();
  }
}
