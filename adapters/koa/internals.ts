// Koa serialises and streams the body after all middleware has finished, so no middleware can catch a failure there.
// The private hooks that can are here. Without them, such a failure gets Koa's plain-text 500.
import { Stream } from 'node:stream';
import type { Context, Response } from 'koa';
import { read } from '../../src/support/read.js';

export interface KoaParts {
  readonly context: object;
  readonly response: object;
}

/** Whether the app has assigned `ctx.status`. The reason phrase does not tell, because `ctx.message` sets it too. */
export const hasExplicitStatus = (ctx: Context): boolean => read(ctx.response, '_explicitStatus') === true;

/** Returns a replacement for `ctx.onerror`. Assign it to one context, or to `app.context` for the whole app. */
export const lateErrorListener = (fail: (ctx: Context, error: unknown) => void): Context['onerror'] =>
  function (this: Context, error: unknown): void {
    // It is also called, with nothing, after every response.
    if (error != null) fail(this, error);
  };

function bodyAccessor(holder: object | null): PropertyDescriptor | undefined {
  return holder
    ? (Object.getOwnPropertyDescriptor(holder, 'body') ?? bodyAccessor(Object.getPrototypeOf(holder)))
    : undefined;
}

/** Koa 3 does not listen to a body stream until it is piped, and an error before then ends the process. */
export function catchEarlyStreamErrors(app: KoaParts, fail: (ctx: Context, error: unknown) => void): void {
  const { get, set } = bodyAccessor(app.response) ?? {};
  if (!get || !set) return;
  Object.defineProperty(app.response, 'body', {
    configurable: true,
    get,
    set(this: Response, body: unknown): void {
      if (body instanceof Stream && body !== this.body) {
        // Not if the app has since given up on streaming and set another body.
        body.on('error', (error) => this.body instanceof Stream && fail(this.ctx, error));
      }
      set.call(this, body);
    },
  });
}
