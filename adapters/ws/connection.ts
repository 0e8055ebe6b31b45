import { on } from 'node:events';
import type { WebSocket } from 'ws';
import type { ErrorResponse } from '../../src/errors/problem.js';
import { frameRefusal } from '../../src/errors/protocol.js';
import { namesOf } from '../../src/errors/status.js';
import { validate } from '../../src/errors/validate.js';
import { unwrap } from '../../src/result/run.js';
import type { Chosen } from '../../src/routes/call.js';
import { decodeText } from '../../src/routes/charset.js';
import { parseJsonBody } from '../../src/routes/json.js';
import { limitsOf } from '../../src/routes/limits.js';
import { guardEventListeners, guardListeners } from './listeners.js';
import type { SocketOptions } from './route.js';

/** RFC 6455 and its registry: invalid data, too big, try again later; and otherwise policy violation or internal error. */
const CLOSE_CODES: Readonly<Record<number, number>> = { 400: 1007, 413: 1009, 429: 1013, 503: 1013 };

const closeCodeFor = (status: number): number => CLOSE_CODES[status] ?? (status < 500 ? 1008 : 1011);

const NORMAL = 1000;

/** Past this many unread messages, the socket is paused. */
const BACKLOG = 64;

/** How many `message` listeners `converse` adds. */
const OWN_LISTENERS = 2;

async function* decoded(
  events: AsyncIterable<unknown[]>,
  options: SocketOptions,
  onStart: () => void,
): AsyncGenerator<unknown> {
  onStart();
  const { message: schema } = options;
  const limits = limitsOf(options);
  for await (const [data, isBinary] of events) {
    if (schema) yield unwrap(await validate(schema, parseJsonBody(decodeText(data as Buffer, undefined), limits)));
    else yield isBinary ? data : String(data);
  }
}

/** Runs a route's handler on an open connection. It settles when both are over, with whether nothing failed. */
export async function converse(
  socket: WebSocket,
  { route, context }: Chosen,
  handle: (error: unknown) => ErrorResponse,
): Promise<boolean> {
  const failures: unknown[] = [];
  const fail = (error: unknown, refusal?: Error): void => {
    // An `error` event also ends the handler's loop over `messages`.
    if (failures.includes(error)) return;
    failures.push(error);
    const { status, body } = handle(refusal ?? error);
    if (socket.readyState !== socket.OPEN) return;
    socket.send(body);
    socket.close(closeCodeFor(status), namesOf(status).title);
    socket.resume(); // Paused, it would never read the client's close.
  };
  guardListeners(socket, fail, () => failures.length > 0);
  guardEventListeners(socket, fail);
  socket.on('error', (error) => fail(error, frameRefusal(error)));
  const closed = new Promise((resolve) => socket.once('close', resolve));
  // Listening starts now, so that no message is lost while the handler awaits something else.
  const events = on(socket, 'message', { close: ['close'], highWaterMark: BACKLOG });
  let looped = false;
  const messages = decoded(events, route.options, () => {
    looped = true;
  });
  // A handler with a listener of its own may never start the loop, and a full backlog would pause its socket for good.
  let unread = 0;
  socket.on('message', () => {
    if (!looped && ++unread === BACKLOG && socket.listenerCount('message') > OWN_LISTENERS) void events.return?.();
  });
  try {
    // A copy would lose the `query` that throws a 400 when it is read.
    unwrap(await route.handler(Object.assign(context, { socket, messages })));
  } catch (error) {
    fail(error);
  }
  // With its loop over, nobody would hear the client. A handler that uses listeners keeps its connection.
  if (looped) socket.close(NORMAL);
  // Unread, the messages would pause the socket.
  await events.return?.();
  socket.resume();
  await closed;
  return failures.length === 0;
}
