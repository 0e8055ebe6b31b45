import { createErrorHandler, defineError, err, shape } from 'errmatch';
import { registerErrorHandler, resultHandler, serverOptions } from 'errmatch/fastify';
import Fastify from 'fastify';

class Sold extends defineError('sold', { status: 409, data: shape<{ id: string }>() }) {}
const errors = createErrorHandler();
export const fromResult = resultHandler(errors);

const app = Fastify({ ...serverOptions(errors) });
registerErrorHandler(app, errors);
app.get<{ Params: { id: string } }>(
  '/:id',
  fromResult((request) => err(new Sold({ id: request.params.id }))),
);
console.log(await (await fetch(`${await app.listen({ port: 0, host: '127.0.0.1' })}/7`)).text());
await app.close();
