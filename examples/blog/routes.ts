// A small blog as a route table. `mountRoutes(app, errors, blogRoutes())` serves it on any of the three frameworks.
import { defineError, err, ok, type Result } from 'errmatch';
import { group, provider, type RouteTable, reply, route } from 'errmatch/routes';
import * as z from 'zod';

class SignInRequired extends defineError('sign_in_required', {
  status: 401,
  headers: { 'www-authenticate': 'Bearer' },
}) {}
class AdminsOnly extends defineError('admins_only', { status: 403 }) {}
class PostNotFound extends defineError('post_not_found', { status: 404, data: z.object({ id: z.number() }) }) {}
class CommentsClosed extends defineError('comments_closed', { status: 409 }) {}
class DuplicateComment extends defineError('duplicate_comment', {
  status: 409,
  data: z.object({ position: z.number() }),
}) {}

const Id = z.object({ id: z.coerce.number().int() });
const Draft = z.object({ title: z.string().min(1), open: z.boolean().default(true) });
const Comment = z.object({ author: z.string(), text: z.string().min(1) });
const Post = Draft.extend({ id: z.number(), author: z.string(), comments: z.array(Comment) });
type Post = z.infer<typeof Post>;

interface User {
  readonly name: string;
  readonly admin: boolean;
}

// A real app would verify a token here.
const USERS: ReadonlyMap<unknown, User> = new Map([
  ['Bearer writer', { name: 'writer', admin: false }],
  ['Bearer admin', { name: 'admin', admin: true }],
]);

const signedIn = provider({ errors: [SignInRequired] }, ({ headers }) => {
  const user = USERS.get(headers.authorization);
  return user ? ok(user) : err(new SignInRequired());
});

const isAdmin = provider({ errors: [AdminsOnly] }, (_request, { user }: { user: User }) =>
  user.admin ? ok(user) : err(new AdminsOnly()),
);

export function blogRoutes(): RouteTable {
  const posts = new Map<number, Post>();
  let lastId = 0;
  const find = (id: number): Result<Post, PostNotFound> => {
    const post = posts.get(id);
    return post ? ok(post) : err(new PostNotFound({ id }));
  };

  return group('/posts', { tags: ['posts'] }, [
    route(
      'GET /',
      { query: z.object({ limit: z.coerce.number().min(1).default(20) }), response: z.array(Post) },
      ({ query }) => [...posts.values()].slice(0, query.limit),
    ),
    route('POST /', { use: { user: signedIn }, body: Draft, status: 201, response: Post }, ({ user, body }) => {
      const post = { ...body, id: ++lastId, author: user.name, comments: [] };
      posts.set(post.id, post);
      return reply(post, { headers: { location: `/posts/${post.id}` } });
    }),
    route('GET /:id', { params: Id, errors: [PostNotFound], response: Post, operationId: 'getPost' }, ({ params }) =>
      find(params.id),
    ),

    group('/:id', { use: { user: signedIn }, errors: [PostNotFound] }, [
      route(
        'POST /comments',
        {
          params: Id,
          body: Comment.pick({ text: true }),
          errors: [CommentsClosed, DuplicateComment],
          status: 201,
          response: Comment,
        },
        ({ params, body, user }) =>
          find(params.id).andThen((post) => {
            if (!post.open) return err(new CommentsClosed());
            const position = post.comments.findIndex(({ text }) => text === body.text);
            if (position >= 0) return err(new DuplicateComment({ position }));
            const comment = { author: user.name, text: body.text };
            post.comments.push(comment);
            return ok(comment);
          }),
      ),
      route('DELETE /', { use: { admin: isAdmin }, params: Id, status: 204 }, ({ params }) =>
        find(params.id).map(({ id }) => posts.delete(id)),
      ),
    ]),
  ]);
}
