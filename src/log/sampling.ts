import { memoize } from '../support/memoize.js';

const SECOND = 1000;
/** This many look-alikes a second always have their stacks read. */
export const READ_IN_FULL = 100;
const THEN_ONE_IN = 16;
/** In milliseconds, so that the cost of a storm's stacks has a ceiling. */
const AT_LEAST_APART = 10;

interface SampleState {
  fingerprint: string | undefined;
  /** Two places have given this form, so nothing can be assumed of it. */
  mixed: boolean;
  since: number;
  count: number;
  readAt: number;
}

const isSampled = ({ count, readAt }: SampleState, now: number): boolean =>
  count <= READ_IN_FULL || (count % THEN_ONE_IN === 0 && Math.abs(now - readAt) >= AT_LEAST_APART);

export type Sampler = (form: string, withStack: () => string) => string;

/**
 * Having V8 format a stack costs more than all the rest of a failure. So in a storm of failures that are alike in
 * everything else (`form`), and have so far all had one fingerprint, only a sample is read to find it. Without
 * this, a bug on Fastify costs 15% more.
 */
export function createSampler(): Sampler {
  const stateOf = memoize(
    (_form: string): SampleState => ({ fingerprint: undefined, mixed: false, since: 0, count: 0, readAt: 0 }),
  );
  return (form, withStack) => {
    const now = Date.now();
    const seen = stateOf(form);
    if (Math.abs(now - seen.since) >= SECOND) {
      seen.since = now;
      seen.count = 0;
    }
    seen.count++;
    if (!isSampled(seen, now) && !seen.mixed && seen.fingerprint) return seen.fingerprint;
    seen.readAt = now;
    const fingerprint = withStack();
    seen.fingerprint ??= fingerprint;
    seen.mixed ||= fingerprint !== seen.fingerprint;
    return fingerprint;
  };
}
