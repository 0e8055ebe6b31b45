import type { IncomingMessage, ServerResponse } from 'node:http';
import { causesOf } from '../../src/errors/causes.js';
import { dig, read } from '../../src/support/read.js';

const answered = new WeakSet<object>();

/** Notes that the request on this socket was refused below the framework, which will soon see it as aborted. */
export const markAnswered = (socket: object): void => void answered.add(socket);

export const isAnswered = (socket: object | null): boolean => socket !== null && answered.has(socket);

/** Whether the connection is lost. HTTP/2 has a stream of its own for each request. */
export function hasLeft(req: IncomingMessage, res: ServerResponse): boolean {
  if (req.httpVersionMajor === 2) return ['closed', 'destroyed'].some((key) => dig(res, ['stream', key]) === true);
  const { socket } = req;
  // `res.destroy(error)` closes it from our side, and hands that error to the socket.
  if (socket?.errored && socket.errored === read(res, 'errored')) return false;
  return socket?.destroyed === true || socket?.readableEnded === true;
}

/** Whether it was the client that closed it, rather than the app or the server. */
export function closedByClient(req: IncomingMessage): boolean {
  const { socket } = req;
  return req.httpVersionMajor === 2 || socket?.readableEnded === true || (socket?.errored ?? null) !== null;
}

const SYMPTOM_CODES: readonly unknown[] = [
  'ERR_STREAM_PREMATURE_CLOSE',
  'ERR_STREAM_UNABLE_TO_PIPE',
  'ERR_STREAM_DESTROYED',
  'ERR_HTTP2_INVALID_STREAM',
  'ERR_CANCELED', // axios, when the app passes the client's departure on through a signal
];

function isSymptom(error: unknown, req: IncomingMessage): boolean {
  // By identity: a reset from another service has the same code and message as one from our client.
  if (error != null && (error === req.errored || error === read(req.socket, 'errored'))) return true;
  if (SYMPTOM_CODES.includes(read(error, 'code'))) return true;
  // An abort that a time-out caused is the other service's failure.
  if (read(error, 'name') === 'AbortError') return read(read(error, 'cause'), 'name') !== 'TimeoutError';
  // What body parsers, upload parsers and `res.sendFile` make of it.
  return /^request (?:aborted|closed)$/i.test(String(read(error, 'message')).slice(0, 32));
}

/** Whether an error is only the client's departure, seen from inside. A bug that surfaces afterwards is not. */
export function isFromLeaving(error: unknown, req: IncomingMessage): boolean {
  try {
    return [error, ...causesOf(error)].some((link) => isSymptom(link, req));
  } catch {
    return false;
  }
}
