// For the `streamErrors` option: knows where the body of Node's response stands, and ends it with a last chunk.

import type { ServerResponse } from 'node:http';
import { extendableType, hasRecords, StreamPosition } from '../../src/http/streams.js';
import { hasEnded, markEnded } from './ending.js';
import { sentHeader } from './internals.js';
import { ignoreWritesAfter } from './late-writes.js';

const POSITION = Symbol.for('errmatch.streamPosition');

type Followed = ServerResponse & { [POSITION]?: StreamPosition };
type Method = (...args: unknown[]) => unknown;

/** Calls `before` with the first argument of each call to the method. If `before` returns true, the method is skipped. */
function intercept(res: ServerResponse, name: 'write' | 'destroy', before: (first: unknown) => unknown): void {
  const own = Object.hasOwn(res, name) ? (res[name] as Method) : undefined;
  // An inherited method is looked up on each call, because Express changes the prototype for each app.
  const intercepted: Method = (...args) =>
    before(args[0]) === true ? res : (own ?? Object.getPrototypeOf(res)[name]).apply(res, args);
  Reflect.set(res, name, intercepted);
}

/**
 * Starts to follow what a response writes. `fail` gets the error with which a response that has begun is destroyed. That
 * is the only sign that `pipeline()` gives if its source is a generator or a web stream.
 */
export function followBody(res: Followed, fail: (error: unknown) => void): void {
  if (res[POSITION] || res.headersSent) return;
  const position = new StreamPosition();
  res[POSITION] = position;
  let needsPosition: boolean | undefined;
  intercept(res, 'write', (chunk) => {
    // Once the head shows that it is a download or the like, its chunks need not be read.
    if (res.headersSent) needsPosition ??= hasRecords(streamTypeOf(res) ?? '');
    if (needsPosition !== false) position.note(chunk);
  });
  intercept(res, 'destroy', (error) => {
    if (!error || hasEnded(res) || res.destroyed || streamTypeOf(res) === undefined) return false;
    fail(error);
    return hasEnded(res);
  });
}

/** The content type of a body that has begun, if it is being followed and a chunk can be added to it. */
export function streamTypeOf(res: Followed): string | undefined {
  const hasBody = res.req?.method !== 'HEAD' && res.statusCode !== 204 && res.statusCode !== 304;
  return res[POSITION] && res.headersSent && hasBody ? extendableType((name) => sentHeader(res, name)) : undefined;
}

/** Whether a chunk can be added to the body now, without completing half an event or half a line. */
export function isBetweenRecords(res: Followed): boolean {
  const type = streamTypeOf(res);
  return type !== undefined && res[POSITION]?.isBetweenRecords(type) === true;
}

/** Ends the body with its last chunk. A source that is piped to it is let go as when the connection closes. */
export function endStream(res: ServerResponse, chunk: string): void {
  res.end(chunk);
  markEnded(res);
  ignoreWritesAfter(res, chunk);
  // Fastify and `pipeline()` destroy the response when its source fails, which would drop what a slow client has not read.
  res.destroy = (): ServerResponse => res;
}
