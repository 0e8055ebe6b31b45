import { AsyncResource } from 'node:async_hooks';
import type { ServerResponse } from 'node:http';
import type { Readable, Stream } from 'node:stream';
import { endsStreams } from '../../src/handler.js';
import { hasLeft, whyClosed } from './connection.js';
import { hasEnded } from './ending.js';
import { type Exchange, exchangeOf } from './exchange.js';
import { followBody } from './streams.js';

/**
 * Catches the two failures that no framework reports: the client leaving, and a piped stream failing. This runs on
 * every request, so the listeners are shared functions rather than closures.
 */
export function watch(exchange: Exchange): void {
  const { res } = exchange;
  if (endsStreams(exchange.errors)) followBody(res, (error) => exchangeOf(res)?.fail(error));
  if (exchange.registered) return;
  exchange.registered = true;
  res.on('close', onClose).on('pipe', onPipe);
}

function onClose(this: ServerResponse): void {
  const exchange = exchangeOf(this);
  const reason = exchange && whyClosed(exchange.req, this);
  if (reason === 'client') exchange?.leave();
  else if (reason) exchange?.fail(reason.error);
}

const ours = new WeakSet<object>();

/** Hears of a stream's error first. `isUnhandled` is true if it would end the process, for want of another listener. */
export function onStreamError(stream: Stream, listener: (error: unknown, isUnhandled: boolean) => void): () => void {
  const isOurs = (other: object): boolean => ours.has(other);
  // A source may fail from a timer or a feed that belongs to no request. The line still needs the request's trace and stores.
  const onError = AsyncResource.bind((error: unknown): void =>
    listener(error, stream.listeners('error').every(isOurs)),
  );
  ours.add(onError);
  stream.prependListener('error', onError);
  return () => void stream.off('error', onError);
}

/** The error that `pipeline()` gives in this case. */
const prematureClose = (): Error =>
  Object.assign(new Error('The stream was destroyed before its end.'), { code: 'ERR_STREAM_PREMATURE_CLOSE' });

function onPipe(this: ServerResponse, source: Readable): void {
  const exchange = exchangeOf(this) as Exchange;
  // One framework that is mounted in another adds this listener twice.
  if (exchange.piped === source) return;
  exchange.piped = source;
  const restoreDestroy = failInsteadOfDestroying(exchange);
  const stopListening = onStreamError(source, (error, isUnhandled) => {
    exchange.streamFailed?.(error);
    if (isUnhandled) exchange.fail(error);
    if (source.destroyed) onUnpipe(source);
  });
  // A source that is destroyed without an error has failed too. Only Fastify would not say so.
  const onSourceClose = (): void => {
    const wasDestroyed = source.readableEnded === false && !source.errored;
    if (wasDestroyed && !this.destroyed && !hasLeft(exchange.req, this)) exchange.streamFailed?.(prematureClose());
  };
  if (exchange.streamFailed) source.prependOnceListener('close', onSourceClose);
  const onUnpipe = (unpiped: Readable): void => {
    if (unpiped !== source) return;
    if (exchange.piped === source) exchange.piped = undefined;
    this.off('unpipe', onUnpipe);
    source.off('close', onSourceClose);
    setImmediate(restoreDestroy); // `pipeline()` has yet to hear of the error.
    // If the client left, the source may still fail, and then it needs one listener.
    const isAbandoned = !source.destroyed && !source.readableEnded && (this.destroyed || exchange.replyFailed);
    if (!isAbandoned || source.listenerCount('error') > 1) stopListening();
  };
  this.on('unpipe', onUnpipe);
}

/**
 * `pipeline()` handles an error by destroying the response, even before its first byte, when it could be answered. This
 * returns a function that undoes the change.
 */
function failInsteadOfDestroying(exchange: Exchange): () => void {
  const { res } = exchange;
  const { destroy } = res;
  const failFirst = (error?: Error): ServerResponse => {
    // If the response has ended, the app has answered the error itself.
    if (!error || (res.writableEnded && !exchange.replyFailed)) return destroy.call(res);
    exchange.fail(error);
    return hasEnded(res) ? res : destroy.call(res);
  };
  res.destroy = failFirst;
  return () => {
    if (res.destroy === failFirst) res.destroy = destroy;
  };
}
