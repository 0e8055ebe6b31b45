import { wrap } from '../../../cases.js';

export const POST = wrap(async (request) => {
  const item = await request.json();
  return Response.json(item.price.amount);
});
