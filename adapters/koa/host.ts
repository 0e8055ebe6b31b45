import type { ServerResponse } from 'node:http';
import type { Context } from 'koa';
import type { ErrorHandler } from '../../src/handler.js';
import type { BodySource } from '../../src/routes/body.js';
import type { Incoming } from '../../src/routes/call.js';
import { decodeParam } from '../../src/routes/path.js';
import { read } from '../../src/support/read.js';
import type { Exchange } from '../node/exchange.js';
import type { RawBody } from '../node/raw-body.js';
import { bodySource, type Host } from '../node/serve.js';
import { koaExchange } from './exchange.js';
import { failKoa, hasReplied, sendJson } from './result-handler.js';

export class KoaHost implements Host {
  private readonly bodyBefore: unknown;

  constructor(
    private readonly errors: ErrorHandler,
    readonly native: Context,
  ) {
    this.bodyBefore = native.response.body;
  }

  get method(): string {
    return this.native.request.method;
  }
  get url(): string {
    return this.native.originalUrl;
  }
  get headers(): Incoming['headers'] {
    return this.native.req.headers;
  }
  get res(): ServerResponse {
    return this.native.res;
  }

  /** Not from `ctx.params`, in which the router leaves a malformed value as it came. */
  param(_name: string, at: number): string {
    return decodeParam(this.native.captures[at]);
  }
  body(): BodySource {
    return bodySource(this.native.req, read(this.native.request, 'body'));
  }
  exchange(): Exchange {
    return koaExchange(this.errors, this.native);
  }
  replied(): boolean {
    return hasReplied(this.native, this.bodyBefore);
  }
  setHeader(name: string, value: string | string[]): void {
    if (name === 'set-cookie') this.native.append(name, value);
    else this.native.set(name, value);
  }
  sendJson(value: unknown, status: number | undefined): void {
    sendJson(this.native, value, status);
  }
  sendRaw(body: RawBody, status: number): void {
    Object.assign(this.native, { body, status });
  }
  fail(error: unknown): void {
    failKoa(this.errors, error, this.native);
  }
}
