import type { ServerResponse } from 'node:http';
import type { Readable } from 'node:stream';
import { read } from '../../src/support/read.js';
import { closedByClient } from './departure.js';
import { hasEnded } from './ending.js';
import { type Exchange, exchangeOf } from './exchange.js';

/**
 * Catches the two failures that no framework reports: the client leaving, and a piped stream failing. This runs on
 * every request, so the listeners are shared functions rather than closures.
 */
export function watch(exchange: Exchange): void {
  if (exchange.registered) return;
  exchange.registered = true;
  exchange.res.on('close', onClose).on('pipe', onPipe);
}

function onClose(this: ServerResponse): void {
  const exchange = exchangeOf(this);
  if (!exchange || this.writableEnded) return;
  const error = read(this, 'errored');
  if (error) exchange.fail(error);
  else if (closedByClient(exchange.req)) exchange.leave();
}

const ours = new WeakSet<object>();

function onPipe(this: ServerResponse, source: Readable): void {
  const exchange = exchangeOf(this) as Exchange;
  // An app mounted in another adds this listener twice.
  if (exchange.piped === source) return;
  if (!exchange.piped) failInsteadOfDestroying(exchange);
  exchange.piped = source;
  const onError = (error: unknown): void => {
    exchange.streamFailed?.(error);
    // With no other listener, the error would end the process. With one, it is theirs to handle.
    if (source.listeners('error').every((listener) => ours.has(listener))) exchange.fail(error);
  };
  ours.add(onError);
  source.prependListener('error', onError);
  // A source may outlive the response and serve many, so only its last listener stays.
  this.once('close', () => source.listenerCount('error') > 1 && source.off('error', onError));
}

/** `pipeline()` handles an error by destroying the response, even before its first byte, when it could be answered. */
function failInsteadOfDestroying(exchange: Exchange): void {
  const { res } = exchange;
  const { destroy } = res;
  const failFirst = (error?: Error): ServerResponse => {
    if (!error) return destroy.call(res);
    exchange.fail(error);
    return hasEnded(res) ? res : destroy.call(res);
  };
  res.destroy = failFirst;
}
