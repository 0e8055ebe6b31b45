import { finished } from 'node:stream';
import type { NextFunction, Request, Response } from 'express';
import type { ErrorHandler } from '../../src/handler.js';
import type { BodySource } from '../../src/routes/body.js';
import type { Incoming } from '../../src/routes/call.js';
import type { Exchange } from '../node/exchange.js';
import { isStream, type RawBody } from '../node/raw-body.js';
import { bodySource, type Host } from '../node/serve.js';
import { expressExchange } from './register.js';
import { beforeHandler } from './replies.js';
import { failExpress, hasReplied, sendJson } from './result-handler.js';

export class ExpressHost implements Host {
  constructor(
    private readonly errors: ErrorHandler,
    readonly native: Request,
    readonly res: Response,
    private readonly next: NextFunction,
  ) {
    beforeHandler(res);
  }

  get method(): string {
    return this.native.method;
  }
  get url(): string {
    return this.native.originalUrl;
  }
  get headers(): Incoming['headers'] {
    return this.native.headers;
  }

  param(name: string): string {
    return String(this.native.params[name]);
  }
  body(): BodySource {
    return bodySource(this.native, this.native.body);
  }
  exchange(): Exchange {
    return expressExchange(this.errors, this.native, this.res);
  }
  replied(): boolean {
    return hasReplied(this.res);
  }
  setHeader(name: string, value: string | string[]): void {
    if (name === 'set-cookie') this.res.append(name, value);
    else this.res.setHeader(name, value);
  }
  sendJson(value: unknown, status: number | undefined): void {
    sendJson(this.res, value, status);
  }
  sendRaw(body: RawBody, status: number): void {
    const res = this.res.status(status);
    if (!isStream(body)) {
      res.end(body);
      return;
    }
    // `pipeline` would destroy the response, and a stream that fails before its first chunk can still get a problem.
    finished(body, { writable: false }, (error) => error && this.exchange().fail(error));
    finished(res, () => body.destroy?.());
    body.pipe(res);
  }
  fail(error: unknown): void {
    failExpress(this.errors, error, this.native, this.res, this.next);
  }
}
