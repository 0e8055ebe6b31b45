import swagger from '@fastify/swagger';
import { createErrorHandler, databaseRules, errAsync, rule } from 'errmatch';
import { registerErrorHandler, resultHandler, resultResponder } from 'errmatch/fastify';
import { problemResponses } from 'errmatch/openapi';
import Fastify, { type FastifyInstance } from 'fastify';
import {
  jsonSchemaTransform,
  serializerCompiler,
  validatorCompiler,
  type ZodTypeProvider,
} from 'fastify-type-provider-zod';
import * as z from 'zod';
import type { Database } from './domain/database.js';
import { placeOrder } from './domain/orders.js';
import { addUser, findUser } from './domain/users.js';
import { ORDER_PROBLEMS, ShopClosed, Suspended, UnknownCustomer, UserNotFound } from './problems.js';
import { orderRules, paymentRules, userRules } from './rules.js';

export const errors = createErrorHandler({ rules: [...userRules, ...orderRules, ...paymentRules, ...databaseRules] });

export interface Dependencies {
  readonly db: Database;
  readonly providerUrl: string;
  readonly isOpen: () => boolean;
}

export async function createApp({ db, providerUrl, isOpen }: Dependencies): Promise<FastifyInstance> {
  const documented = { schema: z.fromJSONSchema, validation: true } as const;

  const app = Fastify().withTypeProvider<ZodTypeProvider>();
  app.setValidatorCompiler(validatorCompiler).setSerializerCompiler(serializerCompiler);
  registerErrorHandler(app, errors);
  await app.register(swagger, { openapi: { openapi: '3.1.0' }, transform: jsonSchemaTransform });
  app.get('/openapi.json', { schema: { hide: true } }, () => app.swagger());

  // `respond` is called inside an ordinary handler, so the request has the types of an inline schema.
  const respond = resultResponder(errors);
  app.post('/users', { schema: { body: z.object({ email: z.email() }) } }, (request, reply) =>
    respond(reply, addUser(db, request.body.email), { status: 201 }),
  );
  app.get(
    '/users/:id',
    {
      schema: {
        params: z.object({ id: z.coerce.number().int() }),
        response: {
          200: z.object({ email: z.string() }),
          ...problemResponses([UserNotFound, Suspended], errors, documented),
        },
      },
    },
    (request, reply) => respond(reply, findUser(db, request.params.id)),
  );

  // Here a missing user is not a 404, because the URL is right.
  const forOrders = errors.with({ rules: [rule({ type: 'UserNotFound' }, () => new UnknownCustomer())] });
  const schema = {
    body: z.object({ userId: z.number().int(), item: z.string(), quantity: z.number().int().positive() }),
    response: { 201: z.object({ cents: z.number() }), ...problemResponses(ORDER_PROBLEMS, forOrders, documented) },
  };
  app.post(
    '/orders',
    { schema },
    resultHandler(forOrders)(
      (request) => (isOpen() ? placeOrder(db, providerUrl, request.body) : errAsync(new ShopClosed())),
      { errors: ORDER_PROBLEMS, status: 201 },
    ),
  );
  return app;
}
