import { ok } from 'errmatch';
import { headers } from 'next/headers';
import { wrap } from '../../../cases.js';

// Next tries to prerender this route, and `headers()` throws to tell it that it cannot.
export const revalidate = 60;

export const GET = wrap(async () => ok((await headers()).get('x-name')));
