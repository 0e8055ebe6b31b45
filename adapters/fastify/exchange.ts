import type { FastifyReply } from 'fastify';
import { isSendable } from '../../src/errors/headers.js';
import type { ErrorResponse } from '../../src/errors/problem.js';
import type { RequestInfo } from '../../src/errors/request.js';
import { namesOf } from '../../src/errors/status.js';
import type { ErrorHandler } from '../../src/handler.js';
import { read } from '../../src/support/read.js';
import { Exchange, exchangeFor } from '../node/exchange.js';
import { isStale, mergeVary, writeResponse } from '../node/write.js';
import { ownLogger, silenceErrorLines } from './logging.js';

const asItIs = (body: string): string => body;

class FastifyExchange extends Exchange {
  private first: unknown;

  constructor(
    errors: ErrorHandler,
    private readonly reply: FastifyReply,
  ) {
    super(errors, reply.request.raw, reply.raw);
  }

  describe(): RequestInfo {
    const { request } = this.reply;
    const { method, headers, id } = request;
    // A request that failed before routing has no route context, and the getters that need one throw.
    const route = read(read(request, 'routeOptions'), 'url') as string | undefined;
    return { method, url: request.raw.url ?? '', route, headers, id, log: ownLogger(request.log), native: request };
  }

  /** After the first byte Fastify would log the error as it is, and destroy the response. */
  override streamFailed(error: unknown): void {
    if (this.res.headersSent) this.fail(error);
  }

  /** Through the reply, so that the app's `onSend` hooks (cookies, request ids) still run. */
  protected override write(response: ErrorResponse): void {
    const { reply, res } = this;
    const kept = this.dropStaleHeaders();
    const writeDirectly = (): void => {
      reply.hijack();
      for (const name in kept) res.setHeader(name, kept[name] as string);
      writeResponse(this.req, res, response);
    };
    // The app hijacked the reply.
    if (reply.sent) {
      writeDirectly();
      return;
    }
    const { status, headers, body } = response;
    reply.headers(headers);
    if (headers.vary) reply.header('vary', mergeVary(kept.vary, headers.vary));
    // Or a phrase set for the success would stay. HTTP/2 has none, and warns of one.
    if (this.req.httpVersionMajor < 2) res.statusMessage = namesOf(status).title;

    // If a hook fails on the problem too, Fastify's default handler calls `send` with that error, message and all.
    const { send } = reply;
    const sendAgain = (failure?: unknown): FastifyReply => {
      // It clears the type first. With ours still there, this is only the route sending a second reply.
      const fromDefaultHandler = !res.headersSent && reply.getHeader('content-type') === undefined;
      if (fromDefaultHandler || failure instanceof Error) this.failedAgain(failure);
      if (fromDefaultHandler) writeDirectly();
      return reply;
    };
    reply.send = sendAgain;
    // Our own serializer, so that neither the app's nor a response schema touches the body.
    send.call(reply.code(status).serializer(asItIs), body);
  }

  override fail(thrown: unknown): void {
    if (!this.failed) {
      this.first = thrown;
      silenceErrorLines(this.reply);
    }
    super.fail(thrown);
  }

  private failedAgain(failure: unknown): void {
    const again = failure === this.first || (read(failure, 'message') ?? failure) === read(this.first, 'message');
    if (!again) this.log(failure);
  }

  private dropStaleHeaders(): Record<string, unknown> {
    const { reply, res } = this;
    const kept: Record<string, unknown> = {};
    for (const [name, value] of Object.entries(reply.getHeaders())) {
      if (!isStale(name) && isSendable(name, value)) kept[name] = value;
      else {
        reply.removeHeader(name);
        res.removeHeader(name); // Fastify 4 leaves those that it has copied to the raw response.
      }
    }
    return kept;
  }
}

export const fastifyExchange = (errors: ErrorHandler, reply: FastifyReply): Exchange =>
  exchangeFor(errors, reply.raw, () => new FastifyExchange(errors, reply));
