import { registerErrorHandler, resultResponder } from 'errmatch/hono';
import { Hono } from 'hono';
import { CASES, errors, wrap } from './cases.js';

const hono = new Hono();
registerErrorHandler(hono, errors);
const respond = resultResponder(errors);
hono.post('/hono/:name', async (c) => {
  const { name } = c.req.param();
  const returned = await CASES[name](name === 'wait' ? c.req.raw : c.req);
  return returned instanceof Response ? returned : respond(c, returned);
});

export const cases = wrap((request) => CASES[request.url.split('/').at(-1)](request), { route: '/cases/:name' });

export default { fetch: (request, ...rest) => (request.url.includes('/hono/') ? hono.fetch : cases)(request, ...rest) };
