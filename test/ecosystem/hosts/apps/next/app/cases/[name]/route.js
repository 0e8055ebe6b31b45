import { CASES, wrap } from '../../../../cases.js';

export const POST = wrap(async (request, { params }) => CASES[(await params).name](request), { route: '/cases/:name' });
