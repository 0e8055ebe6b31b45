import { createErrorHandler, defineError, err, match, P, type ResultAsync } from 'errmatch';
import { type CallError, fetchResult, parseProblem, readProblem } from 'errmatch/client';
import { UpstreamUnavailable, ValidationFailed } from 'errmatch/errors';
import { requestInfo, resultHandler } from 'errmatch/express';
import * as onFastify from 'errmatch/fastify';
import * as onKoa from 'errmatch/koa';
import { route } from 'errmatch/routes';
import express from 'express';
import Fastify from 'fastify';
import Koa from 'koa';
import { expectTypeOf, test } from 'vitest';
import { z } from 'zod';

class OutOfStock extends defineError('out_of_stock', { status: 409, data: z.object({ item: z.string() }) }) {}
class Locked extends defineError('locked', { status: 423 }) {}
const Hold = z.object({ id: z.number() });
const reserve = () => fetchResult('/', { relay: [OutOfStock, ValidationFailed], errors: [Locked], response: Hold });

test('Ok is the parsed reply, or without a schema the response', () => {
  reserve().map((hold) => expectTypeOf(hold).toEqualTypeOf<{ id: number }>());
  fetchResult('/').map((response) => expectTypeOf(response).toEqualTypeOf<Response>());
  readProblem(new Response(), { response: Hold }).map((hold) => expectTypeOf(hold).toEqualTypeOf<{ id: number }>());
  expectTypeOf(readProblem(new Response(), [Locked])).toEqualTypeOf<
    ResultAsync<Response, CallError<readonly [typeof Locked]>>
  >();
});

test('a return type cannot stand in for the schema', () => {
  // @ts-expect-error: nothing parses the reply
  const unparsed = (): ResultAsync<{ id: number }, unknown> => fetchResult('/');
  unparsed();
});

test('a relayed error must be listed, and the other errors of the call need not be', () => {
  const fromResult = resultHandler(createErrorHandler());
  fromResult(() => reserve(), { errors: [OutOfStock] });
  // @ts-expect-error: OutOfStock is ours now
  fromResult(() => reserve(), { errors: [UpstreamUnavailable] });
  route('POST /buy', { errors: [OutOfStock] }, () => reserve());
  // @ts-expect-error: OutOfStock is ours now
  route('POST /buy', {}, () => reserve());
  route('POST /users', {}, () => err(new ValidationFailed({ errors: [{ pointer: '#/email', detail: 'Taken' }] })));
});

test('a parsed problem can be matched exhaustively, with no network errors', async () => {
  match(await parseProblem({}, [OutOfStock]))
    .with({ code: 'out_of_stock' }, ({ data, status }) => data.item + status.toFixed())
    .with({ code: P.union('validation_failed', 'unknown_problem', 'invalid_response') }, () => '')
    .exhaustive();
});

test('a wrapper that takes its parameters from the function gets a Response', () => {
  const call = (...args: Parameters<typeof fetchResult>) => fetchResult(...args);
  const read = (...args: Parameters<typeof readProblem>) => readProblem(...args);
  for (const result of [call('/'), read(new Response())])
    result.match(
      ({ status }) => status,
      ({ retryAfter }) => retryAfter,
    );
});

test("requestInfo takes a route table's native request, and refuses what is known to be no request", () => {
  route('GET /', {}, ({ request }) => [
    requestInfo(request.native),
    onKoa.requestInfo(request.native),
    onFastify.requestInfo(request.native),
  ]);
  // @ts-expect-error: it is no request
  requestInfo({ url: '/' });
  express().get('/:id', (req) => void requestInfo(req));
  Fastify({ http2: true }).get<{ Params: { id: string } }>('/:id', (request) => onFastify.requestInfo(request));
  new Koa<{ user: string }>().use((ctx) => onKoa.requestInfo(ctx));
});

test('a type argument names the listed errors, and the options may be optional', () => {
  type Call = ResultAsync<Response, CallError<[typeof Locked]>>;
  expectTypeOf<ReturnType<typeof fetchResult<[typeof Locked]>>>().toEqualTypeOf<Call>();
  expectTypeOf<ReturnType<typeof readProblem<[typeof Locked]>>>().toEqualTypeOf<Call>();
  const call = (init?: RequestInit & { relay?: [typeof Locked] }) => fetchResult('/', init);
  expectTypeOf(call()).toEqualTypeOf<ResultAsync<Response, CallError<[], [typeof Locked]>>>();
});
