import type { Context } from 'hono';
import { ClientGone } from '../../src/errors/built-in.js';
import type { ErrorHandler } from '../../src/handler.js';
import { isThenable, read } from '../../src/support/read.js';
import { bodyClosed } from '../fetch/internals.js';
import { isResponse } from '../fetch/response.js';
import { closedByClient, isAnswered } from '../node/departure.js';
import { hasFailed, logOnce } from './failure.js';

const WATCHED = Symbol('errmatch.watched');

/** What @hono/node-server passes as `c.env`. */
interface NodeBindings {
  readonly incoming: Parameters<typeof closedByClient>[0];
  readonly outgoing?: {
    readonly writableEnded: boolean;
    readonly headersSent: boolean;
    readonly statusCode: number;
    on?(event: 'close', listener: () => void): void;
    [WATCHED]?: true;
  };
}

/** Whether `registerClientErrors` has answered and logged this request, as it does when the body is too slow. */
export const wasRefused = (c: Context): boolean => isAnswered(c.env?.incoming?.socket ?? null);

const takesTime = (returned: unknown): boolean =>
  isThenable(returned) || (isResponse(returned) && bodyClosed(returned) !== undefined);

/** On Node, logs a client that leaves before the end of the response. To create each request's signal would cost more. */
export function watchDeparture(errors: ErrorHandler, c: Context, returned: unknown): void {
  const { incoming, outgoing }: NodeBindings = c.env ?? {};
  if (!outgoing?.on || outgoing[WATCHED] || !takesTime(returned)) return;
  outgoing[WATCHED] = true;
  outgoing.on('close', () => {
    if (outgoing.writableEnded || hasFailed(c) || wasRefused(c)) return;
    const error = read(outgoing, 'errored');
    if (error) logOnce(errors, c, error, { sentStatus: outgoing.headersSent ? outgoing.statusCode : undefined });
    else if (closedByClient(incoming)) logOnce(errors, c, new ClientGone());
  });
}
