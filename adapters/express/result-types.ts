import type { NextFunction, Request, Response } from 'express';
import type { Adapted, AllCovered } from '../../src/result/covered.js';
import type { ResultOptions } from '../../src/result/run.js';

// biome-ignore lint/suspicious/noExplicitAny: Express's own default for bodies and locals
type Any = any;

// A method, so that a handler may narrow its parameters.
export type Handler = {
  handle(req: Request<Any, Any, Any, Any, Any>, res: Response<Any, Any>, next: NextFunction): unknown;
}['handle'];

/** What `resultHandler` returns. */
export type FromResult<Covered> = {
  <Fn extends Handler>(
    fn: AllCovered<ReturnType<Fn>, Covered> & Fn,
    options?: ResultOptions,
  ): Adapted<Fn, Promise<void> | undefined>;
  // Repeated on purpose. See `AllCovered`.
  <Fn extends Handler>(
    fn: AllCovered<ReturnType<Fn>, Covered> & Fn,
    options?: ResultOptions,
  ): Adapted<Fn, Promise<void> | undefined>;
};
