// Each mistake here must be a compile error. An old compiler with `skipLibCheck` can accept one in silence.
import { createErrorHandler, defineError, err, ok, P, rule, shape } from 'errmatch';
import { resultHandler } from 'errmatch/express';
import { errorMiddleware } from 'errmatch/koa';
import { group, route } from 'errmatch/routes';
import Koa from 'koa';

class Missing extends defineError('missing', { status: 404 }) {}
class Sold extends defineError('sold', { status: 409, data: shape<{ id: string }>(), detail: ({ id }) => id }) {}

const errors = createErrorHandler({
  rules: [rule({ type: 'quota', seconds: P.number }, (e) => ({ status: 429, headers: { 'retry-after': e.seconds } }))],
});
const fromResult = resultHandler(errors);
fromResult((req) => (req.query.a ? ok(1) : err({ type: 'quota' as const, seconds: 1 })));
// @ts-expect-error: no rule covers it
fromResult(() => err('uncovered'));

group('/items', { use: { user: () => 'ada' } }, [
  route('GET /:id', { errors: [Sold] }, ({ params, user }) => (user.length ? ok(1) : err(new Sold({ id: params.id })))),
]);
// @ts-expect-error: the route does not list it
route('GET /', { errors: [Sold] }, () => err(new Missing()));
// @ts-expect-error: the path has no such parameter
route('GET /:id', {}, ({ params }) => params.other);

new Koa<{ user: string }, { db: number }>().use(errorMiddleware(errors)).use((ctx) => ctx.db + ctx.state.user);
