import { wrap } from '../../../cases.js';

export const revalidate = 60;

export const GET = wrap(async () => {
  throw new Error('No feed, password=CANARY_s3cret');
});
