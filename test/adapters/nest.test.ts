import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  Body,
  Catch,
  ClassSerializerInterceptor,
  ConflictException,
  ForbiddenException,
  Get,
  HttpException,
  Post,
  Res,
  Sse,
  StreamableFile,
  UseFilters,
  UseGuards,
  UseInterceptors,
  UsePipes,
  ValidationPipe,
} from '@nestjs/common';
import { APP_FILTER, APP_PIPE, Reflector } from '@nestjs/core';
import { IsInt } from 'class-validator';
import { defineError, err, ok, okAsync, P, rule } from 'errmatch';
import { registerErrorHandler, resultHandler } from 'errmatch/nest';
import { concat, map, of, throwError } from 'rxjs';
import { describe, expect, test } from 'vitest';
import { serve } from '../support/hosts.js';
import { controller } from '../support/nest.js';
import { handler, raise, SECRET } from '../support/recording.js';

class Short extends defineError('short', { status: 409 }) {}
const short = () => raise(new Short());

class Order {}
IsInt()(Order.prototype, 'quantity');

test('the decorator leaves the method alone, so a unit test gets the Result', () => {
  const Routes = controller({ decorators: [Get(), resultHandler(handler().errors)], run: () => ok(1) });
  expect(new Routes().method0()).toEqual(ok(1));
});

describe.each(['nest-express', 'nest-fastify'])('%s', (host) => {
  const serveMethod = (method, setUp) => serve(host, { controllers: [controller(method)], ...setUp });
  const get = (run, ...decorators) => ({ decorators: [Get('items/:id'), ...decorators], run });

  test.each([
    ['a guard', get(ok, UseGuards({ canActivate: short }))],
    ['an interceptor', get(ok, UseInterceptors({ intercept: short }))],
    ['an Observable', get(() => throwError(() => new Short()))],
    ['an Err in an Observable', get(() => of(err(new Short())))],
    [
      'an Err behind a serializer',
      get(() => err(new Short()), UseInterceptors(new ClassSerializerInterceptor(new Reflector()))),
    ],
    [
      'an event stream, before its first event',
      { decorators: [Sse('items/:id')], run: () => throwError(() => new Short()) },
    ],
  ])('a failure in %s is a problem with one log line, and Nest logs nothing', async (_, method) => {
    const nestLines = [];
    const logger = { log() {}, warn: (line) => nestLines.push(line), error: (line) => nestLines.push(line) };
    const app = await serveMethod(method, { logger });
    const { json } = await app.send('GET /items/1');
    expect([json.code, nestLines]).toEqual(['short', []]);
    expect(app.lines).toMatchObject([{ http: { route: '/items/:id' }, problem: { instance: json.instance } }]);
  });

  test.each([
    [new Short(), 409],
    ['locked', 423],
    [null, 500],
  ])('middleware that throws %s', async (thrown, status) => {
    const app = await serveMethod(get(ok), {
      configure: (consumer) => consumer.apply(() => raise(thrown)).forRoutes('items/:id'),
      options: { rules: [rule('locked', () => ({ status: 423 }))] },
    });
    expect([(await app.send('GET /items/1')).json.status, app.lines.length]).toEqual([status, 1]);
  });

  test('interceptors see the value of an Ok', async () => {
    const envelope = { intercept: (_context, next) => next.handle().pipe(map((data) => ({ data }))) };
    const app = await serveMethod(get(() => okAsync(1), UseInterceptors(envelope)));
    expect((await app.send('GET /items/1')).json).toEqual({ data: 1 });
  });

  test('a global prefix and CORS stay on a 404 and a 405', async () => {
    const app = await serveMethod(get(ok), { before: (nest) => nest.setGlobalPrefix('api').enableCors() });
    const headers = { 'access-control-allow-origin': '*' };
    expect(await app.send('GET /api/other')).toMatchObject({ headers, json: { code: 'route_not_found' } });
    expect(await app.send('PUT /api/items/1')).toMatchObject({
      headers: { ...headers, allow: expect.stringMatching(/^GET, HEAD/) },
    });
  });

  describe('ValidationPipe', () => {
    const order = (decorators = [], body = Body()) => ({
      decorators: [Post(), ...decorators],
      parameters: [body],
      types: [Order],
      run: ok,
    });
    const pipe = (options) => new ValidationPipe(options);

    test.each([
      ['global, added before', () => [order(), { before: (nest) => nest.useGlobalPipes(pipe()) }]],
      ['global, added after', () => [order(), { after: (nest) => nest.useGlobalPipes(pipe()) }]],
      ['from APP_PIPE', () => [order(), { providers: [{ provide: APP_PIPE, useClass: ValidationPipe }] }]],
      ['on a method', () => [order([UsePipes(ValidationPipe)])]],
      ['on a parameter', () => [order([], Body(pipe()))]],
    ])('%s gives pointers', async (_, setUp) => {
      const app = await serveMethod(...setUp());
      const { json, text } = await app.send('POST /', { json: { quantity: SECRET } });
      expect(json).toMatchObject({ status: 422, code: 'validation_failed', errors: [{ pointer: '#/quantity' }] });
      expect(text + app.raw).not.toContain('CANARY');
      expect([(await app.send('POST /', { json: { quantity: 1 } })).status, app.lines.length]).toEqual([201, 1]);
    });

    test.each([
      [{ exceptionFactory: () => new HttpException({ message: ['Own words'] }, 400) }, 400],
      [{ disableErrorMessages: true }, 400],
      [{ errorHttpStatusCode: 409 }, 409],
    ])('keeps its own exception with %o', async (options, status) => {
      const app = await serveMethod(order([], Body(pipe(options))));
      const { json } = await app.send('POST /', { json: {} });
      expect([json.status, json.errors]).toEqual([status, undefined]);
    });
  });

  test('an HttpException keeps its status, a redirect is not a failure, and a rule sends other members', async () => {
    const app = await serve(host, {
      routes: {
        'GET /no': () => raise(new ForbiddenException('Not yours')),
        'GET /own': () => raise(new ConflictException({ reason: 'sold_out' })),
        'GET /old': ({ header }) => header('location', '/new') && raise(new HttpException('Moved', 301)),
      },
      options: {
        rules: [
          rule({ status: 409, response: { reason: P.string } }, (e) => ({
            status: 409,
            data: { reason: e.response.reason },
          })),
        ],
      },
    });
    expect([await app.send('GET /old'), app.lines]).toMatchObject([{ status: 301, headers: { location: '/new' } }, []]);
    expect((await app.send('GET /no')).json).toMatchObject({ status: 403, detail: 'Not yours' });
    expect((await app.send('GET /own')).json).toMatchObject({ status: 409, reason: 'sold_out' });
  });

  test("the app's own filters come first", async () => {
    class Own {
      catch(_error, context) {
        context.switchToHttp().getResponse().status(418).send();
      }
    }
    Catch(Short)(Own);
    const apps = [
      await serveMethod(get(short, UseFilters(Own))),
      await serveMethod(get(short), { providers: [{ provide: APP_FILTER, useClass: Own }] }),
    ];
    for (const app of apps) expect([(await app.send('GET /items/1')).status, app.lines]).toEqual([418, []]);
  });

  test.runIf(host === 'nest-express')("a file's own error handler stays", async () => {
    const source = () =>
      new Readable({
        read() {
          this.destroy(new Error('unreadable'));
        },
      });
    const app = await serveMethod(
      get(() => new StreamableFile(source()).setErrorHandler((_, res) => res.status(418).end())),
    );
    expect([(await app.send('GET /items/1')).status, app.lines]).toEqual([418, []]);
  });

  test.runIf(host === 'nest-fastify')(
    'a reply that a hook holds back does not change if an error follows',
    async () => {
      const app = await serveMethod(
        { decorators: [Get()], parameters: [Res()], run: (reply) => [reply.send({ a: 1 }), short()] },
        {
          after: (nest) =>
            void nest
              .getHttpAdapter()
              .getInstance()
              .addHook('onSend', () => sleep(20)),
        },
      );
      expect(await app.send('GET /')).toMatchObject({ status: 200, json: { a: 1 } });
      await sleep(40);
      expect(app.lines).toMatchObject([{ http: { sentStatus: 200 } }]);
    },
  );

  test('an event stream that fails after its first event ends with the problem', async () => {
    const events = () =>
      concat(
        of({ data: 'first' }),
        throwError(() => new Error('private words')),
      );
    const app = await serveMethod({ decorators: [Sse()], run: events });
    const { text } = await app.send('GET /');
    expect(app.lines).toMatchObject([{ level: 50, http: { sentStatus: 200 } }]);
    expect(text).toMatch(new RegExp(`data: first.*event: error.*${app.lines[0].problem.instance}`, 's'));
    expect(text).not.toContain('private words');
  });

  test('it is refused after the app has started, and on anything else', async () => {
    const apps = [];
    const { errors } = await serve(host, { after: (nest) => apps.push(nest) });
    expect(() => registerErrorHandler(apps[0], errors)).toThrow('call it before app.init()');
    expect(() => registerErrorHandler({}, errors)).toThrow('must be a Nest HTTP application');
  });
});
