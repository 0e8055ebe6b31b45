// Hono has no public hook around each handler, and no way to replace a response without keeping its headers. All use of
// its private parts is here.
import type { Context, Hono, Next } from 'hono';
import { read } from '../../src/support/read.js';

export type Handler = (c: Context, next: Next) => unknown;

interface Route {
  readonly method: string;
  readonly path: string;
  readonly handler: Handler;
}

/** What Hono stores in its router. The third item is ours. */
type Entry = [handler: Handler, route: Route, wrapped?: true];

/**
 * Wraps each handler and middleware when it first matches a request, so the order of registration does not matter.
 * A middleware of our own would have to come first, and would take every route off Hono's path for a single handler.
 */
export function wrapHandlers(app: Hono, wrap: (handler: Handler) => Handler): void {
  const { router } = app;
  app.router = {
    get name(): string {
      return router.name;
    },
    add: (method, path, entry) => router.add(method, path, entry),
    match(method, path) {
      const result = router.match(method, path);
      for (const match of result[0]) {
        const entry = match[0] as Entry;
        if (entry[2]) continue;
        entry[0] = wrap(entry[0]);
        entry[2] = true;
      }
      return result;
    },
  };
}

/** The methods that have a route for the path. Middleware is registered under ALL. */
export function methodsAt(app: Hono, path: string): string[] {
  const methods = [...new Set(app.routes.map(({ method }) => method))].filter(
    (method) => method !== 'ALL' && app.router.match(method, path)[0].some(([[, route]]) => route.method === method),
  );
  return methods.includes('GET') ? [...methods, 'HEAD'] : methods;
}

/** The template of the route that was running, or that a middleware was leading to. Middleware has two parameters. */
export function templateOf({ req }: Context): string | undefined {
  const ahead: readonly Route[] = req.matchedRoutes.slice(req.routeIndex);
  return (ahead.find(({ handler }) => handler.length < 2) ?? ahead.find(({ method }) => method !== 'ALL'))?.path;
}

/** Hono copies the headers of the current response over those of the next one, unless there is no current one. */
export function discardResponse(c: Context): void {
  c.res = undefined;
  c.finalized = false;
}

/** The promises of the body readers that have been called, by the name of the reader. */
export const bodyReads = (c: Context): Readonly<Record<string, unknown>> => c.req.bodyCache;

/** Makes the stream of Hono's `stream()` fail. Its public `abort` and `close` both end it as if it were complete. */
export async function failStream(stream: object, reason: Error): Promise<void> {
  await (read(stream, 'writer') as WritableStreamDefaultWriter | undefined)?.abort(reason);
}
