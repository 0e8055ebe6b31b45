import type { Context, Next } from 'koa';
import { MalformedBody, MalformedUrl } from '../../src/errors/built-in.js';
import { asError } from '../../src/errors/causes.js';
import { isCorruptCompression } from '../../src/errors/compression.js';
import type { ErrorResponse } from '../../src/errors/problem.js';
import { bareStatus } from '../../src/errors/protocol.js';
import type { RequestInfo } from '../../src/errors/request.js';
import type { ErrorHandler } from '../../src/handler.js';
import { read } from '../../src/support/read.js';
import { describeRequest, Exchange, exchangeFor } from '../node/exchange.js';
import { isForAllMethods, isUnparsable, unrouted } from '../node/unrouted.js';
import { hasExplicitStatus } from './internals.js';
import { setProblem } from './problem.js';

/** What @koa/router leaves in `ctx.matched` for each layer that matches the path. */
interface Layer {
  readonly path: string | RegExp;
  readonly methods: readonly string[];
}

const layersOf = (ctx: Context): readonly Layer[] => (Array.isArray(ctx.matched) ? ctx.matched : []);

/** Koa starts every response at 404, which is not a status that the app chose. */
export const statusIsSet = (ctx: Context): boolean => ctx.status !== 404 || hasExplicitStatus(ctx);

const isBodiless = (ctx: Context): boolean =>
  ctx.body == null && ctx.respond !== false && !ctx.headerSent && ctx.status < 600;

class KoaExchange extends Exchange {
  /** The error that is being passed to the app's `error` listeners. */
  announcing: unknown;
  private routed = true;
  /** How many `errorMiddleware`s the request is inside. */
  private depth = 0;
  /** A problem that was put on the context by middleware that is still running. */
  private placed: ErrorResponse | undefined;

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

  /** Runs the remaining middleware, and handles its failure or an error status that has no body. */
  run(next: Next): Promise<void> {
    return next().then(
      () => this.checkStatus(),
      (error: unknown) => this.failWith(error),
    );
  }

  /** Like `run`, but leaves the problem on the context, where the middleware above can read it and add headers. */
  async runInPlace(next: Next): Promise<void> {
    this.depth++;
    try {
      await next();
      // The failure did not stop the middleware below, which may have changed the status or the body since.
      if (this.placed && !this.res.headersSent) this.write(this.placed);
      else this.checkStatus();
    } catch (error) {
      this.failWith(error);
    } finally {
      this.depth--;
      this.placed = undefined;
    }
  }

  private checkStatus(): void {
    if (this.res.statusCode >= 400 && isBodiless(this.ctx) && !this.failed) this.failBodiless();
  }

  /** Replaces the errors that Koa and its middleware leave unexplained, and then fails. */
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
  private failBodiless(): void {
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
    return super.statusIsSet() && statusIsSet(this.ctx);
  }

  protected override write(response: ErrorResponse): void {
    const { ctx } = this;
    if (this.depth > 0 && ctx.respond !== false && !this.piped) {
      this.placed = response;
      setProblem(ctx, response);
      return;
    }
    ctx.respond = false;
    super.write(response);
  }

  /** Error trackers listen on the app. */
  protected override logged(thrown: unknown, { status }: ErrorResponse): void {
    if (status < 500) return;
    const { app } = this.ctx;
    const { silent } = app;
    this.announcing = asError(thrown);
    // Koa's default listener would print the error a second time, without redaction.
    if (app.listeners('error').includes(app.onerror)) app.silent = true;
    try {
      // Koa throws an `error` event that nobody listens to.
      if (app.listenerCount('error') > 0) app.emit('error', this.announcing, this.ctx);
    } catch (error) {
      this.log(error);
    } finally {
      app.silent = silent;
    }
  }
}

export const koaExchange = (errors: ErrorHandler, ctx: Context): KoaExchange =>
  exchangeFor(errors, ctx.res, () => new KoaExchange(errors, ctx)) as KoaExchange;
