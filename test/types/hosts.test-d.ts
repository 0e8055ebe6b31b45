import { zValidator } from '@hono/zod-validator';
import { Get } from '@nestjs/common';
import {
  createErrorHandler,
  defineError,
  err,
  httpError,
  ok,
  okAsync,
  type Result,
  type ResultAsync,
  rule,
  shape,
} from 'errmatch';
import { fetchHandler } from 'errmatch/fetch';
import { registerErrorHandler, resultResponder, validationHook } from 'errmatch/hono';
import { resultHandler } from 'errmatch/nest';
import { Hono } from 'hono';
import { hc } from 'hono/client';
import { expectTypeOf, test } from 'vitest';
import * as z from 'zod';

class Short extends defineError('short', { status: 409, data: shape<{ by: number }>() }) {}
class Locked extends defineError('locked', { status: 409 }) {}
class Missing extends defineError('missing', { status: 404 }) {}
class Declined extends Error {
  reason = '';
}
class Unexplained extends Error {
  why = '';
}

const errors = createErrorHandler({ rules: [rule(Declined, () => ({ status: 402 }))] });
declare const buy: (quantity: number) => ResultAsync<{ at: Date }, Short | Locked | Missing | Declined>;
declare const find: () => Result<{ name: string }, Missing>;
declare const uncovered: () => Result<number, Unexplained | Missing>;

test('Hono: respond keeps the route types, and hc narrows by status and code', async () => {
  const respond = resultResponder(errors);
  const app = new Hono<{ Variables: { user: string }; Bindings: { KEY: string } }>()
    .basePath('/api')
    .post('/buy/:id', zValidator('json', z.object({ quantity: z.number() }), validationHook), (c) =>
      respond(c, buy(c.req.valid('json').quantity), { status: 201 }),
    )
    .get('/find', async (c) => respond(c, find()))
    .delete('/find', (c) => respond(c, ok()));
  registerErrorHandler(app, errors);
  registerErrorHandler(new Hono(), errors);
  const { api } = hc<typeof app>('');

  const bought = await api.buy[':id'].$post({ param: { id: '1' }, json: { quantity: 1 } });
  if (bought.ok) expectTypeOf(await bought.json()).toEqualTypeOf<{ at: string }>();
  if (bought.status === 402) expectTypeOf((await bought.json()).code).toEqualTypeOf<string>();
  if (bought.status === 409) {
    const problem = await bought.json();
    expectTypeOf(problem.code).toEqualTypeOf<'short' | 'locked'>();
    if (problem.code === 'short') expectTypeOf(problem.by).toEqualTypeOf<number>();
    // @ts-expect-error: only one of the two has it
    problem.by;
  }
  expectTypeOf((await api.find.$get()).status).toEqualTypeOf<200 | 404>();
  expectTypeOf((await api.find.$delete()).status).toEqualTypeOf<204>();
});

test('Hono: respond refuses what has no meaning', () => {
  const respond = resultResponder(errors);
  const app = new Hono();
  app.get('/', (c) => respond(c, err(httpError(403))));
  app.get('/', (c) => respond(c, Promise.resolve(find())));
  app.get('/', (c) => respond(c, ok(new Response())));
  app.use(async (c, next) => (c.req.query('a') ? respond(c, err(new Missing())) : next()));
  // @ts-expect-error: no rule for Unexplained
  app.get('/', (c) => respond(c, uncovered()));
  // @ts-expect-error: no rule for Unexplained
  app.get('/', (c) => respond(c, Promise.resolve(uncovered())));
  // @ts-expect-error: not a Result
  app.get('/', (c) => respond(c, { a: 1 }));
  // @ts-expect-error: not a success
  app.get('/', (c) => respond(c, find(), { status: 404 }));
});

test("fetch: wrap takes a Response or a covered Result, and keeps the host's arguments", () => {
  const wrap = fetchHandler(errors);
  type HostRequest = Request & { params: { id: string } };
  expectTypeOf(wrap((_request: HostRequest, _env: { KEY: string }) => buy(1))).toEqualTypeOf<
    (request: HostRequest, env: { KEY: string }) => Promise<Response>
  >();
  wrap((request) => ok(expectTypeOf(request).toEqualTypeOf<Request>()));
  wrap(() => new Response());
  wrap(() => okAsync(1));
  wrap(async (request) => (request.url ? Response.json(await request.json()) : find()), { route: '/', status: 201 });
  wrap((request) => (request.url ? ok(1) : err(new Missing())));
  wrap(async (request) => (request.url ? ok(1) : err(new Declined())));
  wrap(() => {
    throw new Missing();
  });
  wrap(async () => {
    throw new Missing();
  });
  // @ts-expect-error: no rule for Unexplained
  wrap(() => uncovered());
  // @ts-expect-error: no rule for Unexplained
  wrap(async (request) => (request.url ? new Response() : uncovered()));
  // @ts-expect-error: neither a Response nor a Result
  wrap(async () => ({ a: 1 }));
  // @ts-expect-error: it returns nothing
  wrap(() => {});
});

test('Nest: the decorator refuses what has no meaning', () => {
  const FromResult = resultHandler(errors);
  class Routes {
    @Get()
    @FromResult
    covered(quantity: number) {
      return buy(quantity);
    }

    @resultHandler(errors)
    async awaited(): Promise<Result<{ name: string }, Missing>> {
      return find();
    }

    // @ts-expect-error: no rule for Unexplained
    @FromResult
    async notCovered() {
      return uncovered();
    }

    // @ts-expect-error: not a Result
    @FromResult
    plain() {
      return 1;
    }
  }
  expectTypeOf(new Routes().covered(1)).toEqualTypeOf<ReturnType<typeof buy>>();
});
