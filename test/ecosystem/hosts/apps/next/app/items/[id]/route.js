import { err, MethodNotAllowed, ok, ResultAsync } from 'errmatch';
import { notFound, redirect } from 'next/navigation';
import { wrap } from '../../../../cases.js';

export const GET = wrap(async (request, { params }) => {
  const { id } = await params;
  if (id === 'moved') redirect('/items/1');
  if (id === 'missing') notFound();
  if (id !== 'wrapped') return ok({ id, path: request.nextUrl.pathname });
  return ResultAsync.fromThrowable(
    async () => redirect('/items/1'),
    (cause) => new Error('It failed.', { cause }),
  )();
});

export const DELETE = wrap(() => err(new MethodNotAllowed({ allow: ['GET', 'HEAD'] })));
