import type { FastifyBaseLogger, FastifyReply } from 'fastify';
import { read } from '../../src/support/read.js';

/** With logging off, Fastify's logger is a stand-in whose methods are all one function. */
export const ownLogger = (log: FastifyBaseLogger | undefined): FastifyBaseLogger | undefined =>
  log && (log.error !== log.info || typeof log.level === 'string') ? log : undefined;

/** The lines in which Fastify reports a failure that errmatch has logged: a late rejection, a stream's error. */
const DUPLICATE =
  /^(?:Promise errored, but reply.sent|response terminated with an error|Error on Stream found for HEAD)/;

function isDuplicate(fields: unknown, message: unknown): boolean {
  const error = read(fields, 'err');
  if (error === undefined) return false;
  // Its default error handler, which runs if an `onSend` hook fails on the problem.
  if (read(fields, 'res') !== undefined && message === read(error, 'message')) return true;
  return typeof message === 'string' && DUPLICATE.test(message);
}

const WITHOUT_DUPLICATES: ProxyHandler<FastifyBaseLogger> = {
  get(log, key) {
    if (key !== 'error' && key !== 'warn' && key !== 'info') return Reflect.get(log, key);
    return (...args: unknown[]): void => {
      if (!isDuplicate(args[0], args[1])) Reflect.apply(log[key], log, args);
    };
  },
};

/** Fastify writes those lines through `reply.log`, unredacted. Its access line and the app's own lines stay. */
export function silenceErrorLines(reply: FastifyReply): void {
  const log = ownLogger(reply.log);
  if (log) reply.log = new Proxy(log, WITHOUT_DUPLICATES);
}
