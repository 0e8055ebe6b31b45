import type { IncomingMessage, ServerResponse } from 'node:http';
import { comesFromConnection, isCausedByLeaving } from '../../src/classify/departure.js';
import { ClientGone } from '../../src/errors/built-in.js';
import { asThrown } from '../../src/errors/causes.js';
import type { ErrorResponse } from '../../src/errors/problem.js';
import type { RequestInfo } from '../../src/errors/request.js';
import type { ErrorHandler } from '../../src/handler.js';
import { Failures } from '../../src/result/failures.js';
import { connectionOf, isAnswered } from './connection.js';
import { hasEnded, unlessItEnds } from './ending.js';
import { ignoreLateWrites, isFromLateWrite } from './late-writes.js';
import type { Phase, Writes } from './phase.js';
import { phaseOf, WRITES } from './phase.js';
import { endStream, isBetweenRecords, streamTypeOf } from './streams.js';
import { cutOff, discardUpload, writeResponse } from './write.js';

const EXCHANGE = Symbol.for('errmatch.exchange');

type Watched = ServerResponse & { [EXCHANGE]?: Exchange };

/** pino-http makes up an error for a 5xx that has none. This one serialises to nothing. */
const ALREADY_LOGGED = { toJSON: (): undefined => undefined };

/** One request and its response, as far as failures go. Each is logged once, and answered if that is still possible. */
export abstract class Exchange {
  /** `registerErrorHandler` is in front of this request. */
  registered = false;
  /** The stream that is piped to the response. */
  piped: object | undefined;
  /** The framework's own handler keeps a status that the app has set, whatever is thrown. */
  keepsStatus = false;
  /** What a failure has done to the app's reply: put a problem in its place or at its end, or cut it off. */
  private outcome: 'problem' | 'cut' | undefined;
  private record: Failures | undefined;

  /** `native` is the framework's own request. `errors` is the innermost handler that the request has reached. */
  constructor(
    public errors: ErrorHandler,
    readonly req: IncomingMessage,
    readonly res: ServerResponse,
    readonly native: object,
  ) {
    // One framework may be mounted in another.
    this.record = exchangeOf(res)?.failures;
    (res as Watched)[EXCHANGE] = this;
  }

  /** Reads the request. Called only when there is a failure. */
  abstract describe(): RequestInfo;

  get failures(): Failures {
    this.record ??= new Failures();
    return this.record;
  }

  get failed(): boolean {
    return (this.record?.count ?? 0) > 0;
  }

  /** Whether the app's reply was replaced by a problem, or cut off by a failure. */
  get replyFailed(): boolean {
    return this.outcome !== undefined;
  }

  protected phase(isReplied: boolean, response?: ErrorResponse): Phase {
    return phaseOf(this.res, {
      isReplied,
      isAnswering: this.isAnswering(isReplied),
      isPiped: this.piped !== undefined,
      takesLastChunk: response?.lastChunk !== undefined && isBetweenRecords(this.res),
    });
  }

  /** Logs a failure, and writes what its phase allows. Pass `isReplied` if you know that the app has finished its reply. */
  fail(thrown: unknown, isReplied: boolean = hasEnded(this.res)): void {
    const { req, res } = this;
    if (this.wasHandled(thrown)) return;
    if (isCausedByLeaving(thrown, connectionOf(req, res))) {
      if (this.failed || isAnswered(req.socket) || res.writableFinished) return;
      this.log(new ClientGone({ cause: thrown }), { isReplied });
      res.destroy();
      return;
    }
    if (this.outcome === 'problem' && this.isCausedByAnswer(thrown)) return;
    const response = this.log(thrown, { isReplied, interrupts: !isReplied });
    const writes = this.writesFor(response);
    for (const write of WRITES[this.phase(isReplied, response)]) writes[write]();
    this.logged?.(thrown, response);
  }

  /** The client has closed the response before its end, and no error has said so. */
  leave(): void {
    if (!this.failed) this.log(new ClientGone());
  }

  /** Logs a failure with the request's ids, and leaves the response alone. Set `interrupts` if you will stop a reply that has begun. */
  log(thrown: unknown, { isReplied = false, interrupts = false } = {}): ErrorResponse {
    const { res } = this;
    let request = this.describe();
    if (isReplied || res.headersSent) {
      const streamType = isReplied || res.writableEnded ? undefined : streamTypeOf(res);
      request = { ...request, sentStatus: res.statusCode, replyStands: !interrupts, streamType };
    } else if (res.statusCode >= 400 && this.statusIsSet())
      request = { ...request, preset: { status: res.statusCode, binding: this.keepsStatus } };
    const response = this.failures.log(this.errors, thrown, request);
    if ('log' in res) keepFromAccessLine(res, asThrown(thrown), response.status);
    return response;
  }

  private writesFor(response: ErrorResponse): Writes {
    const { req, res } = this;
    const writes: Writes = {
      sendProblem: () => {
        this.outcome = 'problem';
        discardUpload(req, res);
        this.write(response);
      },
      cut: () => {
        this.outcome ??= 'cut';
        cutOff(req, res);
      },
      endStream: () => {
        this.outcome = 'problem';
        discardUpload(req, res);
        endStream(res, response.lastChunk as string);
      },
      blockWrites: () => ignoreLateWrites(res),
      wait: () => this.waitForEnd(() => (res.headersSent ? writes.cut() : writes.sendProblem())),
    };
    return writes;
  }

  protected waitForEnd(giveUp: () => void): void {
    unlessItEnds(this.res, giveUp);
  }

  /** A failure can arrive by several ways: from a stream, from its reader, from the framework and from the socket. */
  protected wasHandled(thrown: unknown): boolean {
    return this.failures.has(thrown);
  }

  /** Whether a problem is on its way, and can no longer be replaced by another. */
  protected isAnswering(isReplied: boolean): boolean {
    return this.outcome === 'problem' && isReplied;
  }

  /** Whether an error says only that the request was answered while its handler was still running. */
  protected isCausedByAnswer(thrown: unknown): boolean {
    return comesFromConnection(thrown, connectionOf(this.req, this.res)) || isFromLateWrite(thrown);
  }

  /** Whether the response's status is the app's choice, rather than the framework's first value or our own answer. */
  protected statusIsSet(): boolean {
    return this.outcome !== 'problem';
  }

  protected write(response: ErrorResponse): void {
    writeResponse(this.req, this.res, response);
  }

  /** Called when a piped stream fails, before any other listener hears of it. */
  streamFailed?(error: unknown): void;

  /** Called after a failure has been logged and answered. */
  protected logged?(thrown: unknown, response: ErrorResponse): void;
}

/** pino-http logs `res.err` without redaction, and nestjs-pino's interceptor puts the error there. */
function keepFromAccessLine(res: ServerResponse & { err?: unknown }, thrown: unknown, status: number): void {
  if (res.err !== undefined && res.err !== thrown) return;
  if (status >= 500) res.err = ALREADY_LOGGED;
  else if (res.err !== undefined) res.err = undefined;
}

export const exchangeOf = (res: ServerResponse): Exchange | undefined => (res as Watched)[EXCHANGE];

/** The exchange that the framework's request already has, now under this handler. */
export function takeOver(errors: ErrorHandler, res: ServerResponse, native: object): Exchange | undefined {
  const exchange = exchangeOf(res);
  if (exchange?.native !== native) return undefined;
  exchange.errors = errors;
  return exchange;
}

/**
 * Makes it cheap to add properties to a response whose prototype was replaced, as Express does. V8 builds a new hidden
 * class for each one, until a `delete` turns the object into a dictionary. Without this, a failure on Express costs
 * 39% more.
 */
export function toDictionary(res: Watched): void {
  const exchange = res[EXCHANGE];
  if (exchange && delete res[EXCHANGE]) res[EXCHANGE] = exchange;
}
