import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Request } from 'express';
import { pathOf, type RequestInfo } from '../../src/errors/request.js';
import type { ErrorHandler } from '../../src/handler.js';
import { hasEnded, unlessItEnds } from '../node/ending.js';
import { Exchange, takeOver, toDictionary } from '../node/exchange.js';
import { explanationFor, unrouted } from '../node/unrouted.js';
import { layersOf } from './internals.js';
import { describeExpress } from './request.js';
import { methodsAt } from './routing.js';

class ExpressExchange extends Exchange {
  private routed = true;

  describe(): RequestInfo {
    return describeExpress(this.req as Request, this.res, this.routed);
  }

  override fail(thrown: unknown, replied?: boolean): void {
    toDictionary(this.res);
    super.fail(thrown, replied);
  }

  /** The request went through the whole app, and nothing answered it. */
  notFound(app: object): void {
    const { req, res } = this;
    const answer = (): void => {
      if (res.headersSent) return;
      this.routed = false; // `req.route` still holds the last route that passed the request on.
      this.fail(unrouted(req, methodsAt(layersOf(app), pathOf(req.url ?? '')), explanationFor(req)), false);
    };
    // A handler that replied and then called `next()`.
    if (res.headersSent) return;
    // The reply is on its way, or it has been dropped.
    if (hasEnded(res) || this.piped) unlessItEnds(res, answer);
    else answer();
  }
}

export const expressExchange = (errors: ErrorHandler, req: IncomingMessage, res: ServerResponse): ExpressExchange =>
  (takeOver(errors, res, req) as ExpressExchange | undefined) ?? new ExpressExchange(errors, req, res, req);

/** `res.download` calls `sendFile`. Only Express 4 has `sendfile`. */
export const REPLY_LATER = ['sendFile', 'sendfile', 'render'];
