import type { ErrorResponse } from '../../src/errors/problem.js';
import type { RequestInfo } from '../../src/errors/request.js';
import type { ErrorHandler } from '../../src/handler.js';
import { Failures } from '../../src/result/failures.js';
import { readText } from '../../src/support/read.js';
import { findHostCommand } from './internals.js';
import type { HostCall } from './request.js';
import { describeFetch } from './request.js';
import { signalOf, unlessMalformed } from './request-body.js';
import type { SentHead } from './watch-body.js';

/** One request to a wrapped handler, as far as failures go. Each is logged once. */
export class FetchExchange implements HostCall {
  /** What Next threw when the request was read for the log. It must be thrown on to Next. */
  command: unknown;
  private failures: Failures | undefined;

  constructor(
    private readonly errors: ErrorHandler,
    private readonly request: Request,
    readonly route: string | undefined,
    readonly rest: readonly unknown[],
  ) {}

  get signal(): RequestInfo['signal'] {
    return signalOf(this.request, this.rest[0]);
  }

  readonly log = (thrown: unknown, sent?: SentHead): ErrorResponse => {
    const request = Object.assign(this.describe(), sent);
    this.failures ??= new Failures();
    return this.failures.log(this.errors, unlessMalformed(thrown, request.signal), request);
  };

  private describe(): RequestInfo {
    const { request, route } = this;
    try {
      return describeFetch(request, this, this.signal);
    } catch (error) {
      // In a Next route with `revalidate`, reading the URL or the headers throws.
      this.command = findHostCommand(error);
      return { method: readText(request, 'method') ?? 'GET', url: route ?? '', route };
    }
  }
}
