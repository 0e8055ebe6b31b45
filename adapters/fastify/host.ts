import type { ServerResponse } from 'node:http';
import type { Readable } from 'node:stream';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { ErrorHandler } from '../../src/handler.js';
import type { BodySource } from '../../src/routes/body.js';
import type { Incoming } from '../../src/routes/call.js';
import { read } from '../../src/support/read.js';
import type { Exchange } from '../node/exchange.js';
import type { RawBody } from '../node/raw-body.js';
import type { Host } from '../node/serve.js';
import { fastifyExchange } from './exchange.js';
import { failFastify, sendJson, trackReply } from './result-handler.js';

/** The streams that a `preParsing` hook, such as @fastify/compress's, put in the request's place. */
export const transformed = new WeakMap<object, Readable>();

export class FastifyHost implements Host {
  readonly replied: () => boolean;

  constructor(
    private readonly errors: ErrorHandler,
    readonly native: FastifyRequest,
    private readonly reply: FastifyReply,
  ) {
    this.replied = trackReply(reply);
  }

  get method(): string {
    return this.native.method;
  }
  get url(): string {
    return this.native.url;
  }
  get headers(): Incoming['headers'] {
    return this.native.headers;
  }
  get res(): ServerResponse {
    return this.reply.raw;
  }

  param(name: string): string {
    return String(read(this.native.params, name));
  }
  body(): BodySource {
    const stream = transformed.get(this.native);
    return stream ? { stream, decompressed: true } : { stream: this.native.raw };
  }
  exchange(): Exchange {
    return fastifyExchange(this.errors, this.reply);
  }
  setHeader(name: string, value: string | string[]): void {
    this.reply.header(name, value);
  }
  sendJson(value: unknown, status: number | undefined): void {
    sendJson(this.reply, value, status);
  }
  sendRaw(body: RawBody, status: number): void {
    this.reply.code(status).send(body);
  }
  fail(error: unknown): void {
    failFastify(this.errors, error, this.reply);
  }
}
