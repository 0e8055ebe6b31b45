import { createErrorHandler, defineError, err, shape } from 'errmatch';
import { registerErrorHandler, resultHandler } from 'errmatch/koa';
import Koa from 'koa';

class Sold extends defineError('sold', { status: 409, data: shape<{ id: string }>() }) {}
const errors = createErrorHandler();
export const fromResult = resultHandler(errors);

const app = new Koa();
registerErrorHandler(app, errors);
app.use(fromResult((ctx) => err(new Sold({ id: ctx.path.slice(1) }))));
const server = app.listen(0, '127.0.0.1', async () => {
  const address = server.address();
  console.log(await (await fetch(`http://127.0.0.1:${typeof address === 'object' && address?.port}/7`)).text());
  server.close();
});
