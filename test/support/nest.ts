import 'reflect-metadata';
import { Controller, Delete, Get, HttpCode, Module, Post, Req, Res, StreamableFile } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { serverOptions } from 'errmatch/fastify';
import { registerErrorHandler } from 'errmatch/nest';
import { entries } from './server.js';

const METHODS = { get: Get, post: Post, delete: Delete };

/** Makes a controller of `{ run, decorators, parameters, types }`, as the compiler does for decorator syntax. */
export function controller(...methods) {
  class Routes {}
  methods.forEach(({ run, decorators, parameters = [], types = [] }, at) => {
    const key = `method${at}`;
    Routes.prototype[key] = (...args) => run(...args);
    Reflect.defineMetadata('design:paramtypes', types, Routes.prototype, key);
    for (const [index, decorate] of parameters.entries()) decorate(Routes.prototype, key, index);
    Reflect.decorate(decorators, Routes.prototype, key, Object.getOwnPropertyDescriptor(Routes.prototype, key));
  });
  Controller()(Routes);
  return Routes;
}

function toMethod([method, path, given]) {
  const [fn, options] = [given].flat();
  const route = METHODS[method](path);
  return {
    decorators: options?.status ? [route, HttpCode(options.status)] : [route],
    parameters: [Req(), Res({ passthrough: true })],
    run: (request, reply) =>
      fn({
        native: request,
        res: reply.raw ?? reply,
        body: request.body,
        header: (name, value) => reply.header(name, value),
        send: (value) => (value?.pipe ? new StreamableFile(value) : value),
      }),
  };
}

export async function nestServer(platform, errors, setUp) {
  const {
    bare,
    before,
    after,
    routes,
    results,
    controllers = [],
    providers,
    imports,
    configure,
    logger = false,
  } = setUp;
  const fastifyOptions = { bodyLimit: 1024, ...(!bare && serverOptions(errors)), ...setUp.fastifyOptions };
  class App {
    configure(consumer) {
      configure?.(consumer);
    }
  }
  const table = controller(...[...entries(routes), ...entries(results)].map(toMethod));
  Module({ controllers: [table, ...controllers], providers, imports })(App);
  const adapter = platform === 'express' ? new ExpressAdapter() : new FastifyAdapter(fastifyOptions);
  const app = await NestFactory.create(App, adapter, { logger, abortOnError: false });
  await before?.(app);
  if (!bare) registerErrorHandler(app, errors);
  if (platform === 'express') app.useBodyParser('json', { limit: 1024 });
  await after?.(app);
  await app.init();
  if (platform === 'fastify') await adapter.getInstance().ready();
  return app.getHttpServer();
}
