import type { Context, Next } from 'koa';
import { MalformedBody, MalformedUrl } from '../../src/errors/built-in.js';
import { asError, standingFor } from '../../src/errors/causes.js';
import type { ErrorResponse } from '../../src/errors/problem.js';
import { bareStatus, isCorruptCompression, unknownMethod } from '../../src/errors/protocol.js';
import type { RequestInfo } from '../../src/errors/request.js';
import type { ErrorHandler } from '../../src/handler.js';
import { namesOf } from '../../src/http/status.js';
import { dig, read } from '../../src/support/read.js';
import { Exchange, takeOver } from '../node/exchange.js';
import { ignoreWritesOnceEnded } from '../node/late-writes.js';
import { explanationFor, isForAllMethods, isUnparsable, isWildcard, unrouted } from '../node/unrouted.js';
import { prepareHeaders } from '../node/write.js';
import { isUnknownMethod, layersOf, statusIsSet } from './internals.js';
import { describeKoa } from './request.js';
import { dropHeldLine } from './request-logger.js';

const isBodiless = (ctx: Context): boolean =>
  ctx.body == null && ctx.respond !== false && !ctx.headerSent && ctx.status < 600;

/** Puts a problem on the context, as a hand-written error middleware does. Koa sends it after all middleware has run. */
function setProblem(ctx: Context, response: ErrorResponse): void {
  const { req, res } = ctx;
  const { status, body } = response;
  const { added } = prepareHeaders(req, res, response);
  ctx.status = status;
  if (req.httpVersionMajor < 2) ctx.message = namesOf(status).title;
  // An object, so that the middleware above can read its members.
  ctx.body =
    body.startsWith('{') && String(response.headers['content-type']).includes('json') ? JSON.parse(body) : body;
  ctx.set(added); // After the body, because Koa 2 resets the type.
  ignoreWritesOnceEnded(res);
}

class KoaExchange extends Exchange {
  /** The error that is being passed to the app's `error` listeners. */
  announcing: unknown;
  private routed = true;
  /** How many `errorMiddleware`s the request is inside. */
  private depth = 0;
  /** A problem that was put on the context by middleware that is still running. */
  private placed: ErrorResponse | undefined;
  /** The failures that the app reported with `app.emit('error')`. They are logged, and the app means to answer them. */
  private noted: Set<unknown> | undefined;

  constructor(
    errors: ErrorHandler,
    private readonly ctx: Context,
  ) {
    super(errors, ctx.req, ctx.res, ctx);
  }

  describe(): RequestInfo {
    return describeKoa(this.ctx, this.routed);
  }

  override get failed(): boolean {
    return super.failed && this.failures.count > (this.noted?.size ?? 0);
  }

  /** Logs a failure that the app means to answer itself. */
  note(thrown: unknown): void {
    if (this.failures.has(thrown)) return;
    this.noted = (this.noted ?? new Set()).add(thrown);
    this.log(thrown);
  }

  /** If the app throws a noted failure after all, it is answered, but not logged again. */
  protected override wasHandled(thrown: unknown): boolean {
    return !this.noted?.delete(thrown) && super.wasHandled(thrown);
  }

  /** Runs the remaining middleware, and handles its failure or an error status that has no body. */
  run(next: Next): Promise<void> {
    const { errors } = this;
    return next().then(
      () => this.under(errors).checkStatus(),
      (error: unknown) => this.under(errors).failWith(error),
    );
  }

  /** Middleware further in may have had a handler of its own. */
  private under(errors: ErrorHandler): this {
    this.errors = errors;
    return this;
  }

  /** Like `run`, but leaves the problem on the context, where the middleware above can read it and add headers. */
  async runInPlace(next: Next): Promise<void> {
    const { errors } = this;
    this.depth++;
    try {
      await next();
      // The failure did not stop the middleware below, which may have changed the status or the body since.
      if (this.placed && !this.res.headersSent) this.write(this.placed);
      else this.under(errors).checkStatus();
    } catch (error) {
      this.under(errors).failWith(error);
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
    dropHeldLine(ctx, thrown);
    if (read(thrown, 'code') === 'ERR_INVALID_URL' && isUnparsable(ctx.originalUrl)) {
      this.fail(standingFor(new MalformedUrl(), thrown, true));
    } else if (ctx.get('content-encoding') && read(ctx.request, 'body') === undefined && isCorruptCompression(thrown)) {
      this.fail(standingFor(new MalformedBody({}), thrown, true));
    } else if (read(thrown, 'name') === 'MethodNotAllowedError' && this.isWrongMethod()) {
      this.failUnrouted(); // `allowedMethods({ throw: true })` gives no Allow.
    } else if (read(thrown, 'name') === 'NotImplementedError' && isUnknownMethod(ctx)) {
      this.fail(standingFor(unknownMethod(), thrown, true));
    } else this.fail(thrown);
  }

  /** The middleware has finished with an error status and no body. */
  private failBodiless(): void {
    const { ctx } = this;
    if (!statusIsSet(ctx) || (ctx.status === 405 && this.isWrongMethod())) this.failUnrouted();
    else if (ctx.status === 501 && isUnknownMethod(ctx)) this.fail(unknownMethod());
    else this.fail(this.failures.withStatus(ctx.status) ?? bareStatus(ctx.status));
  }

  private methods(): string[] {
    return layersOf(this.ctx).flatMap(({ methods, path }) =>
      isForAllMethods(methods) || isWildcard(path) ? [] : methods,
    );
  }

  private isWrongMethod(): boolean {
    const methods = this.methods();
    return methods.length > 0 && !methods.includes(this.ctx.method);
  }

  private failUnrouted(): void {
    this.routed = false;
    this.fail(unrouted(this.req, this.methods(), explanationFor(this.req)));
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
  protected override logged(thrown: unknown, response: ErrorResponse): void {
    // With the `html` option, the response may be a redirect.
    const status = Number(dig(response, ['problem', 'status']));
    if (status < 500 || (status === 501 && isUnknownMethod(this.ctx))) return;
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
  (takeOver(errors, ctx.res, ctx) as KoaExchange | undefined) ?? new KoaExchange(errors, ctx);
