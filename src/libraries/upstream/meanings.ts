import { meaningOfClass } from '../../errors/define.js';
import { UpstreamFailed, UpstreamTimeout, UpstreamUnavailable } from '../../errors/library-codes.js';
import type { BuiltInMeaning } from '../library.js';

/** It does not say whether another try may succeed. A row that knows uses one of the next two. */
export const UPSTREAM_FAILED: BuiltInMeaning = { ...meaningOfClass(UpstreamFailed), rule: 'upstream' };

/** The service could not be reached or has closed the connection, and may be back soon. */
export const UPSTREAM_DOWN: BuiltInMeaning = { ...UPSTREAM_FAILED, retryable: true };

/** Our login or our request was refused, and will be refused again. */
export const UPSTREAM_REFUSED: BuiltInMeaning = { ...UPSTREAM_FAILED, retryable: false };

export const UPSTREAM_UNAVAILABLE: BuiltInMeaning = {
  ...meaningOfClass(UpstreamUnavailable),
  rule: 'upstream',
  retryable: true,
};

export const UPSTREAM_TIMED_OUT: BuiltInMeaning = {
  ...meaningOfClass(UpstreamTimeout),
  rule: 'upstream',
  retryable: true,
};
