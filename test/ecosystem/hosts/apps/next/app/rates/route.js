import { existsSync } from 'node:fs';
import { ok } from 'errmatch';
import { wrap } from '../../../cases.js';

export const revalidate = 1;

// It succeeds in the build, and fails once the test has made this file.
export const GET = wrap(
  async () => {
    if (existsSync('feed-is-empty')) throw new Error('The rates feed is empty, password=CANARY_s3cret');
    return ok({ rate: 1 });
  },
  { route: '/rates' },
);
