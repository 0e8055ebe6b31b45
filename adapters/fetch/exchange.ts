import type { ErrorResponse } from '../../src/errors/problem.js';
import type { RequestInfo } from '../../src/errors/request.js';
import type { ErrorHandler } from '../../src/handler.js';
import { Failures } from '../../src/result/failures.js';
import type { HostCall } from './request.js';
import { describeFetch } from './request.js';
import { signalOf, unlessMalformed } from './request-body.js';
import type { SentHead } from './watch-body.js';

/** One request to a wrapped handler, as far as failures go. Each is logged once. */
export class FetchExchange implements HostCall {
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
    const request = Object.assign(describeFetch(this.request, this, this.signal), sent);
    this.failures ??= new Failures();
    return this.failures.log(this.errors, unlessMalformed(thrown, request.signal), request);
  };
}
