import type { AllCovered } from '../../src/result/covered.js';
import type { ResultOptions } from '../../src/result/run.js';

export interface WrapOptions extends ResultOptions {
  /** The route's template for the log, such as `/orders/[id]`. These hosts do not give it to a handler. */
  readonly route?: string;
}

type WithoutResponses<Settled> = Settled extends Response ? never : Settled;

/** What `fetchHandler` returns. */
export type Wrap<Covered> = <Returned, HostRequest extends Request = Request, Rest extends unknown[] = []>(
  fn: (request: HostRequest, ...rest: Rest) => Returned & AllCovered<WithoutResponses<Awaited<Returned>>, Covered>,
  options?: WrapOptions,
) => (request: HostRequest, ...rest: Rest) => Promise<Response>;
