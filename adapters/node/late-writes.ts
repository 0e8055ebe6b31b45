// A handler can still be running when errmatch has answered for it, typically after a time-out. Node throws when such
// a handler replies, and in a callback that ends the process.
import type { ServerResponse } from 'node:http';
import { causesOf } from '../../src/errors/causes.js';
import { read, readText } from '../../src/support/read.js';

function ignore(this: ServerResponse, ...args: unknown[]): ServerResponse {
  const callback = args.at(-1);
  if (typeof callback === 'function') process.nextTick(callback);
  return this;
}

function ignoreWrite(this: ServerResponse, ...args: unknown[]): boolean {
  ignore.apply(this, args);
  return false; // As Node does on a closed response. Otherwise an endless stream would be read at full speed.
}

/** Makes the response ignore whatever the app writes from now on. */
export function ignoreLateWrites(res: ServerResponse): void {
  res.setHeader = res.setHeaders = res.appendHeader = res.removeHeader = res.writeHead = res.end = ignore;
  res.write = ignoreWrite;
}

/** The same, after `res.end(body)`. Middleware that holds the body back may call `res.end` again to release it. */
export function ignoreWritesAfter(res: ServerResponse, body: string | undefined): void {
  const { end } = res;
  ignoreLateWrites(res);
  if (res.writableEnded) return;
  res.end = (...args: unknown[]): ServerResponse =>
    Reflect.apply(args[0] === body && !res.writableEnded ? end : ignore, res, args);
}

/** The same, for a problem that the framework is still sending. */
export function ignoreWritesOnceEnded(res: ServerResponse): void {
  if (res.writableEnded) ignoreLateWrites(res);
  else res.once('finish', () => ignoreLateWrites(res));
}

const LATE_CODES: readonly unknown[] = [
  'ERR_HTTP_HEADERS_SENT',
  'ERR_STREAM_WRITE_AFTER_END',
  'FST_ERR_REP_ALREADY_SENT',
];

/** Whether an error says only that the response had been sent. The one from `res.sendFile` has no code. */
export const isFromLateWrite = (error: unknown): boolean =>
  [error, ...causesOf(error)].some(
    (link) =>
      LATE_CODES.includes(read(link, 'code')) || readText(link, 'message') === "Can't set headers after they are sent.",
  );
