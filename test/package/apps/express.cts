import { createErrorHandler, defineError, err, rule, shape } from 'errmatch';
import { registerErrorHandler, resultHandler } from 'errmatch/express';
import { registerClientErrors } from 'errmatch/node';
import { group, route } from 'errmatch/routes';
import express from 'express';

// Exported, so that the compiler must be able to name each type in this app's own declaration file.
export class Sold extends defineError('sold', { status: 409, data: shape<{ id: string }>() }) {}
export class Bare extends Error {}
export const rules = [rule(Bare, () => ({ status: 400 })), rule({ type: 'declined' }, () => ({ status: 402 }))];
export const errors = createErrorHandler({ rules: [...rules, rule(Error, () => ({ status: 500 }))] });
export const fromResult = resultHandler(errors);
export const table = group('/a', {}, [route('GET /', {}, () => 1)]);

const app = express();
registerErrorHandler(app, errors);
app.get(
  '/:id',
  fromResult((req) => err(new Sold({ id: req.params.id }))),
);
// @ts-expect-error: nothing gives it a meaning
resultHandler(createErrorHandler({ rules }))(() => err('uncovered'));

const server = app.listen(0, '127.0.0.1', async () => {
  const address = server.address();
  console.log(await (await fetch(`http://127.0.0.1:${typeof address === 'object' && address?.port}/7`)).text());
  server.close();
});
registerClientErrors(server, errors);
