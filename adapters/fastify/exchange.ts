import type { ServerResponse } from 'node:http';
import type { FastifyReply } from 'fastify';
import { comesFromConnection } from '../../src/classify/departure.js';
import type { ErrorResponse } from '../../src/errors/problem.js';
import type { RequestInfo } from '../../src/errors/request.js';
import type { ErrorHandler } from '../../src/handler.js';
import type { ResponseHeaders } from '../../src/http/headers.js';
import { namesOf } from '../../src/http/status.js';
import { isObject, read } from '../../src/support/read.js';
import { bodyClosed } from '../fetch/internals.js';
import { Exchange } from '../node/exchange.js';
import { ignoreWritesOnceEnded, isFromLateWrite } from '../node/late-writes.js';
import { prepareHeaders, writeResponse } from '../node/write.js';
import { forgetThrown, isSendingThrown } from './internals.js';
import { LogWatcher } from './logging.js';
import { describeFastify, rememberReply } from './request.js';

const EXCHANGE = Symbol.for('errmatch.fastifyExchange');

type Tracked = FastifyReply & { [EXCHANGE]?: FastifyExchange };

// These are on the success path, so they are shared functions rather than closures for each request.
function trackedSend(this: Tracked, payload?: unknown): FastifyReply {
  this[EXCHANGE]?.send(payload);
  return this;
}

function trackedHijack(this: Tracked): FastifyReply {
  this[EXCHANGE]?.logs.watch(this);
  return Object.getPrototypeOf(this).hijack.call(this);
}

const asItIs = (body: string): string => body;

const isTimeout = (error: unknown): boolean => read(error, 'code') === 'FST_ERR_HANDLER_TIMEOUT';

/** Fastify writes a body for HEAD too, and with `rejectNonStandardBodyWrites` Node would throw. */
function dropBody(res: ServerResponse): void {
  const end = res.end.bind(res);
  res.write = (): boolean => true;
  res.end = (): ServerResponse => end();
}

/** It follows `reply.send`, because a wrapper around handlers, or an `onSend` hook, would change how routes behave. */
export class FastifyExchange extends Exchange {
  override keepsStatus = true;
  readonly logs: LogWatcher = new LogWatcher(this);
  /** `send` has returned. An async hook, such as the one of @fastify/session, may be holding the reply back. */
  sendCalled = false;
  /**
   * How far a failure has come. At `erred`, the request has entered Fastify's error handling, so what the app sent
   * before will not arrive. At `answered`, the problem has been sent to Fastify.
   */
  private stage: 'replying' | 'erred' | 'answered' = 'replying';
  private readonly sendThrough: FastifyReply['send'];
  private first: unknown;
  /** The error of Fastify's `handlerTimeout`, once that has fired. */
  private timeout: unknown;
  /** The problem that was handed to Fastify, and the app's headers that go with it. */
  private handedOver: { response: ErrorResponse; kept: ResponseHeaders } | undefined;

  constructor(
    errors: ErrorHandler,
    private readonly reply: Tracked,
  ) {
    super(errors, reply.request.raw, reply.raw, reply.request);
    this.sendThrough = reply.send;
    reply[EXCHANGE] = this;
    rememberReply(reply);
    reply.send = trackedSend;
    reply.hijack = trackedHijack;
  }

  describe(): RequestInfo {
    return describeFastify(this.reply.request, this.reply);
  }

  /** Whether the app has sent its reply, but the reply has not been written yet. */
  get isHeldBack(): boolean {
    return this.sendCalled && this.stage === 'replying' && !this.reply.sent && !this.res.headersSent && !this.piped;
  }

  enterErrorHandling(): void {
    if (this.stage === 'replying') this.stage = 'erred';
  }

  send(payload: unknown): void {
    const { reply, handedOver } = this;
    const thrown = isSendingThrown(reply);
    if (isTimeout(payload)) this.timeout = payload;
    else if (thrown && read(payload, 'name') === 'AbortError' && this.isStoppedByTimeout(payload)) {
      forgetThrown(reply);
      return;
    }
    if (handedOver && this.stage === 'answered') {
      this.sendAgain(payload, thrown, handedOver.response);
      return;
    }
    // Fastify would lose this error, or start a second reply that gives the first one the wrong status.
    if (thrown && this.registered && (reply.sent || (this.isHeldBack && !isTimeout(payload)))) {
      forgetThrown(reply);
      this.fail(payload, this.isHeldBack || undefined);
      return;
    }
    // Fastify would only warn that the reply was sent already.
    if (!handedOver && this.registered && payload instanceof Error && reply.sent) this.failLate(payload);
    if (handedOver) this.stage = 'answered';
    else if (thrown || payload instanceof Error) this.enterErrorHandling();
    if (this.registered) this.watchSending(payload);
    this.sendThrough.call(reply, payload);
    this.sendCalled = true; // Not if it threw, because then no reply is on its way.
    if (!this.res.headersSent && this.registered && reply.server.version.startsWith('4.')) this.catchBadHeaders();
  }

  private watchSending(payload: unknown): void {
    this.logs.watch(this.reply);
    // Before the first byte, Fastify passes the error of a web stream to the error handler.
    const mayStream = isObject(payload) && ('getReader' in payload || 'bodyUsed' in payload);
    if (mayStream) bodyClosed(payload)?.catch((error) => this.streamFailed(error));
  }

  /** In Fastify 4, a bad header after an async hook throws where nothing catches it, and ends the process. */
  private catchBadHeaders(): void {
    const { res } = this;
    const { writeHead } = res;
    const guarded = (...args: unknown[]): ServerResponse => {
      res.writeHead = writeHead;
      try {
        return Reflect.apply(writeHead, res, args);
      } catch (error) {
        this.reply.hijack();
        this.fail(error);
        this.writeDirectly();
        return res;
      }
    };
    res.writeHead = guarded;
  }

  /** After the first byte Fastify would log the error as it is, and destroy the response. */
  override streamFailed(error: unknown): void {
    if (this.res.headersSent) this.fail(error);
  }

  /** A hijacked reply may have been written straight to the socket. */
  override leave(): void {
    if (!this.reply.sent || this.res.headersSent) super.leave();
  }

  override fail(thrown: unknown, isReplied?: boolean): void {
    if (!this.failed) this.first = thrown;
    this.logs.watch(this.reply);
    if (this.phase(false) === 'answered') this.failAgain(thrown, this.hookFailed());
    else super.fail(thrown, isReplied);
  }

  /**
   * For a failure that Fastify only logs, or that a Result handler ends with. After a time-out, the response is the
   * time-out's, even if an `onError` hook or the app's error handler is still working on it.
   */
  failLate(thrown: unknown, isReplied?: boolean): void {
    if (!this.timeout) this.fail(thrown, isReplied);
    else if (!this.isStoppedByTimeout(thrown) && !isFromLateWrite(thrown)) this.log(thrown);
  }

  get hasTimedOut(): boolean {
    return this.timeout !== undefined;
  }

  /** An `onSend` hook may be holding the problem back. */
  protected override isAnswering(): boolean {
    return this.handedOver !== undefined && !this.res.headersSent;
  }

  /** Through the reply, so that the app's `onSend` hooks (cookies, request ids) still run. */
  protected override write(response: ErrorResponse): void {
    const { reply, req, res } = this;
    const { status, body } = response;
    const { kept, added } = prepareHeaders(req, res, response, reply);
    this.handedOver = { response, kept };
    // The app hijacked the reply.
    if (reply.sent) {
      this.stage = 'answered';
      this.writeDirectly();
      return;
    }
    if (added['set-cookie']) reply.removeHeader('set-cookie'); // They are in `added`, and Fastify would add them twice.
    reply.headers(added);
    // Or a phrase set for the success would stay. HTTP/2 has none, and warns of one.
    if (req.httpVersionMajor < 2) res.statusMessage = namesOf(status).title;
    if (req.method === 'HEAD') dropBody(res);
    // Our own serializer, so that neither the app's nor a response schema touches the body.
    reply.code(status).serializer(asItIs).send(body);
    ignoreWritesOnceEnded(res);
    // After a time-out Fastify drops the handler's result without calling `send`, so its status must not be set at all.
    if (this.timeout) reply.code = reply.status = reply.type = (): FastifyReply => reply;
  }

  /** Sends the current problem without the app's hooks. */
  private writeDirectly(): void {
    if (!this.handedOver || this.res.headersSent) return;
    const { response, kept } = this.handedOver;
    prepareHeaders(this.req, this.res, response, this.reply);
    this.reply.hijack();
    for (const name in kept) this.res.setHeader(name, kept[name] as string);
    writeResponse(this.req, this.res, response);
  }

  /** `send` was called after the problem was handed to Fastify. */
  private sendAgain(payload: unknown, thrown: boolean, { status, headers }: ErrorResponse): void {
    forgetThrown(this.reply);
    // If a hook fails on the problem too, Fastify's default handler sends that error, message and all.
    if (thrown || payload instanceof Error || this.hookFailed()) this.failAgain(payload, !thrown);
    // The handler replied while a hook was holding the problem back, and may have set its own status first.
    else if (!this.res.headersSent) this.reply.code(status).header('content-type', headers['content-type']);
  }

  /** Another failure. The client still gets the first problem, and at once if the hooks will not deliver it. */
  private failAgain(failure: unknown, isStuck: boolean): void {
    const isSame = (read(failure, 'message') ?? failure) === read(this.first, 'message');
    if (!isSame && !this.isCausedByAnswer(failure)) this.log(failure);
    if (isStuck) this.writeDirectly();
  }

  /** Fastify clears the type before it calls the next error handler. A second reply from the route leaves it. */
  private hookFailed(): boolean {
    const { reply, res } = this;
    return !res.headersSent && (reply.getHeader('content-type') === undefined || res.hasHeader('content-type'));
  }

  /** If a hook fails on the reply that it is holding back, Fastify reports that as a new failure. */
  protected override waitForEnd(giveUp: () => void): void {
    if (this.res.headersSent) super.waitForEnd(giveUp);
  }

  /** `handlerTimeout` aborts `request.signal`, and the handler may wrap the reason in an error of its own. */
  private isStoppedByTimeout(thrown: unknown): boolean {
    return (
      this.timeout !== undefined && comesFromConnection(thrown, { aborted: true, reason: this.timeout, ownErrors: [] })
    );
  }

  protected override isCausedByAnswer(thrown: unknown): boolean {
    return super.isCausedByAnswer(thrown) || this.isStoppedByTimeout(thrown);
  }
}

export function fastifyExchange(errors: ErrorHandler, reply: Tracked): FastifyExchange {
  const exchange = reply[EXCHANGE] ?? new FastifyExchange(errors, reply);
  exchange.errors = errors;
  return exchange;
}

/** The same for a route's own handler, which leaves the request's other failures to the app's. */
export const exchangeOfRoute = (errors: ErrorHandler, reply: Tracked): FastifyExchange =>
  reply[EXCHANGE] ?? new FastifyExchange(errors, reply);

/** The exchange of a reply that has one. */
export const exchangeOfReply = (reply: Tracked): FastifyExchange | undefined => reply[EXCHANGE];
