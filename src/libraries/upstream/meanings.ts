import type { BuiltInMeaning } from '../library.js';

export const UPSTREAM_FAILED: BuiltInMeaning = {
  rule: 'upstream',
  status: 502,
  code: 'upstream_failed',
  detail: 'A service that this one depends on failed.',
};

export const UPSTREAM_UNAVAILABLE: BuiltInMeaning = {
  rule: 'upstream',
  status: 503,
  code: 'upstream_unavailable',
  detail: 'A service that this one depends on cannot take more work right now.',
};

export const UPSTREAM_TIMED_OUT: BuiltInMeaning = {
  rule: 'upstream',
  status: 504,
  code: 'upstream_timeout',
  detail: 'A service that this one depends on did not answer in time.',
};
