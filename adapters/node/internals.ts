// All use of the private parts of Node's HTTP server, and of loggers that run on it, is here. Node sets most of them
// only in some states, so their absence proves nothing and gives no warning. Each function says what happens then.

import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { Logger } from '../../src/errors/logger.js';
import { pinoSetting } from '../../src/log/pino.js';
import { isObject, read, readText } from '../../src/support/read.js';

/** The response in progress on a socket, as Node itself knows it. Without it, we assume none. */
export const responseOn = (socket: object): ServerResponse | undefined =>
  (read(socket, '_httpMessage') as ServerResponse | null | undefined) ?? undefined;

/** Keeps `pipeline()` from ending its destination, which would report half an upload as a whole one. */
export function leavePipeline(req: IncomingMessage): void {
  for (const listener of req.listeners('end')) if (listener.name === 'endFn') req.off('end', listener as () => void);
}

/** Makes the parser drop the data of a request that `pipeline()` or `for await` destroyed. Otherwise it is left unread. */
export function dropUnreadData(req: IncomingMessage, socket: Socket): void {
  const dump = read(req, '_dump');
  if (typeof dump !== 'function') return;
  dump.call(req);
  socket.resume();
}

/** Whether Node will close the connection after this response. */
export const closesAfter = (res: ServerResponse): boolean => res.shouldKeepAlive === false;

/** Whether the client can tell where the body ends without the connection closing. */
export const isFramed = (res: ServerResponse): boolean => res.chunkedEncoding || res.hasHeader('content-length');

/** Where a logger's lines may be waiting: pino's destination, those of its multistream or of bunyan, winston's transports, stdout. */
export function streamsOf(logger: object): object[] {
  const own = pinoSetting(logger, 'stream');
  const members = [read(own ?? logger, 'streams') ?? []].flat().map((member) => read(member, 'stream'));
  const transports = [read(logger, 'transports') ?? []]
    .flat()
    .flatMap((each) => [each, read(each, '_stream'), read(each, '_dest')]);
  return [own, ...members, ...transports, process.stdout].filter(isObject);
}

/** pino's `flush` does not wait for an ordinary Writable, or for a file that is still being opened. */
export const isBusy = (stream: object): boolean =>
  ['writableLength', '_len'].some((key) => Number(read(stream, key)) > 0) || read(stream, '_writing') === true;

/**
 * pino's destination retries a blocked pipe or a full disk forever, and without returning to the event loop: after a
 * `fatal` line, and at exit. This stops that. The returned function lets it flush at exit again.
 */
export function keepFromBlocking(stream: object, deadline: number): (() => void) | undefined {
  if (!('retryEAGAIN' in stream && 'flushSync' in stream)) return undefined;
  const { flushSync } = stream;
  stream.retryEAGAIN = () => Date.now() < deadline;
  stream.flushSync = () => {};
  return () => {
    stream.flushSync = flushSync;
  };
}

/** Whether another protocol has taken the connection over. */
export const isUpgraded = (req: IncomingMessage): boolean => read(req, 'upgrade') === true;

/** Whether the socket has carried as many bytes as the response declared. Without the head, we assume not. */
export function isWrittenInFull(req: IncomingMessage, res: ServerResponse): boolean {
  const head = readText(res, '_header') ?? '';
  const length = /^content-length: (\d+)/im.exec(head)?.[1];
  return length !== undefined && req.socket.bytesWritten >= head.length + Number(length);
}

/** A header that has been sent. It is read from the head's text if Node has kept that, because `getHeader` misses those given to `writeHead`. */
export function sentHeader(res: ServerResponse, name: string): unknown {
  const head = readText(res, '_header');
  return head ? new RegExp(`^${name}: *(.*)`, 'im').exec(head)?.[1] : res.getHeader(name);
}

/** The logger that pino-http made for the request, even if other middleware had already set `req.log`. */
export const pinoHttpLogger = (req: object): Logger | undefined => (req as { allLogs?: Logger[] }).allLogs?.at(-1);
