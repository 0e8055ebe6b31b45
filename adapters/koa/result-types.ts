import type { Next, ParameterizedContext } from 'koa';
import type { Adapted, AllCovered } from '../../src/result/covered.js';
import type { ResultOptions } from '../../src/result/run.js';

// A method, so that a handler may narrow its parameters.
// biome-ignore lint/suspicious/noExplicitAny: any app's state
export type Handler = { handle(ctx: ParameterizedContext<any>, next: Next): unknown }['handle'];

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
