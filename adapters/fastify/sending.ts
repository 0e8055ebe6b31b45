// `reply.sent` stays false while an async hook, such as the one of @fastify/session, holds a reply back.
import type { FastifyReply } from 'fastify';
import { exchangeOf } from '../node/exchange.js';

const SEND = Symbol.for('errmatch.send');
const CALLED = Symbol.for('errmatch.sendCalled');

type Tracked = FastifyReply & { [SEND]?: FastifyReply['send']; [CALLED]?: boolean };

// This is on the success path, so it is one shared function rather than a closure for each request.
function trackedSend(this: Tracked, payload?: unknown): FastifyReply {
  this[SEND]?.(payload);
  this[CALLED] = true; // Not if it threw, because then no reply is on its way.
  return this;
}

/** Call it before a handler runs. */
export function trackSend(reply: Tracked): void {
  reply[CALLED] = false;
  if (reply[SEND]) return;
  reply[SEND] = reply.send;
  reply.send = trackedSend;
}

export const wasSendCalled = (reply: Tracked): boolean => reply[CALLED] === true;

/** Whether the handler has sent its reply, but the reply has not been written yet. A piped stream is being written. */
export const isHeldBack = (reply: FastifyReply): boolean =>
  wasSendCalled(reply) && !reply.sent && !exchangeOf(reply.raw)?.piped;
