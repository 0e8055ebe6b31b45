import type { Context } from 'koa';
import { MalformedBody, MalformedUrl } from '../../src/errors/built-in.js';
import { asError } from '../../src/errors/causes.js';
import type { ErrorResponse } from '../../src/errors/problem.js';
import { bareStatus } from '../../src/errors/protocol.js';
import type { RequestInfo } from '../../src/errors/request.js';
import type { ErrorHandler } from '../../src/handler.js';
import { isCorruptCompression } from '../../src/libraries/request/body-parser.js';
import { read } from '../../src/support/read.js';
import { describeRequest, Exchange, exchangeFor } from '../node/exchange.js';
import { isForAllMethods, isUnparsable, unrouted } from '../node/unrouted.js';

/** What @koa/router leaves in `ctx.matched` for each layer that matches the path. */
interface Layer {
  readonly path: string | RegExp;
  readonly methods: readonly string[];
}

const layersOf = (ctx: Context): readonly Layer[] => (Array.isArray(ctx.matched) ? ctx.matched : []);

/** Koa starts every response at 404, but only a status that the app sets comes with a phrase. */
export const statusIsSet = (ctx: Context): boolean =>
  ctx.status !== 404 ||
  (ctx.req.httpVersionMajor < 2 ? Boolean(ctx.res.statusMessage) : read(ctx.response, '_explicitStatus') === true);

class KoaExchange extends Exchange {
  /** The error that is being passed to the app's `error` listeners. */
  announcing: unknown;
  private routed = true;

  constructor(
    errors: ErrorHandler,
    private readonly ctx: Context,
  ) {
    super(errors, ctx.req, ctx.res);
  }

  describe(): RequestInfo {
    const { ctx } = this;
    // Not `ctx.routerPath`, which is a middleware's pattern if that is what threw.
    const layers = this.routed ? layersOf(ctx).filter((layer) => layer.methods.includes(ctx.method)) : [];
    const route =
      layers.find((layer) => layer.path === ctx._matchedRoute && layer.path === ctx.routerPath) ??
      layers.find((layer) => !isForAllMethods(layer.methods)) ??
      layers[0];
    return describeRequest(ctx.req, ctx.originalUrl, route && String(route.path), ctx);
  }

  /** Says what Koa and its middleware leave unsaid. */
  failWith(thrown: unknown): void {
    const { ctx } = this;
    if (read(thrown, 'code') === 'ERR_INVALID_URL' && isUnparsable(ctx.originalUrl)) {
      this.fail(new MalformedUrl());
    } else if (ctx.get('content-encoding') && read(ctx.request, 'body') === undefined && isCorruptCompression(thrown)) {
      this.fail(new MalformedBody({ cause: thrown }));
    } else if (read(thrown, 'name') === 'MethodNotAllowedError' && this.isWrongMethod()) {
      this.failUnrouted(); // `allowedMethods({ throw: true })` gives no Allow.
    } else this.fail(thrown);
  }

  /** The middleware has finished with an error status and no body. */
  failBodiless(): void {
    const { ctx } = this;
    if (!statusIsSet(ctx) || (ctx.status === 405 && this.isWrongMethod())) this.failUnrouted();
    else this.fail(this.notedWith(ctx.status) ?? bareStatus(ctx.status));
  }

  private methods(): string[] {
    return layersOf(this.ctx).flatMap(({ methods }) => (isForAllMethods(methods) ? [] : methods));
  }

  private isWrongMethod(): boolean {
    const methods = this.methods();
    return methods.length > 0 && !methods.includes(this.ctx.method);
  }

  private failUnrouted(): void {
    this.routed = false;
    this.fail(unrouted(this.req, this.methods(), this.explain?.()));
  }

  protected override statusIsSet(): boolean {
    return statusIsSet(this.ctx);
  }

  protected override write(response: ErrorResponse): void {
    this.ctx.respond = false;
    super.write(response);
  }

  /** Error trackers listen on the app. */
  protected override logged(thrown: unknown, { status }: ErrorResponse): void {
    if (status < 500) return;
    this.announcing = asError(thrown);
    try {
      // Koa throws an `error` event that nobody listens to.
      if (this.ctx.app.listenerCount('error') > 0) this.ctx.app.emit('error', this.announcing, this.ctx);
    } catch (error) {
      this.log(error);
    }
  }
}

export const koaExchange = (errors: ErrorHandler, ctx: Context): KoaExchange =>
  exchangeFor(errors, ctx.res, () => new KoaExchange(errors, ctx)) as KoaExchange;
