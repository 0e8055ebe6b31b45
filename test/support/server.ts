import { once } from 'node:events';
import http from 'node:http';
import net from 'node:net';
import { setImmediate as tick } from 'node:timers/promises';
import { promisify } from 'node:util';
import { bodyParser } from '@koa/bodyparser';
import Router from '@koa/router';
import * as onExpress from 'errmatch/express';
import * as onFastify from 'errmatch/fastify';
import * as onKoa from 'errmatch/koa';
import { registerClientErrors } from 'errmatch/node';
import { mountWebSockets } from 'errmatch/ws';
import express from 'express';
import express4 from 'express4';
import fastify from 'fastify';
import fastify4 from 'fastify4';
import koa from 'koa';
import koa2 from 'koa2';
import { expect, onTestFinished } from 'vitest';
import { handler } from './recording.js';

export const LIBRARIES = { express, express4, fastify, fastify4, koa, koa2 };
export const FRAMEWORKS = Object.keys(LIBRARIES);
export const versionsOf = (kind) => FRAMEWORKS.filter((name) => name.startsWith(kind));

export const entries = (routes = {}) =>
  Object.entries(routes).map(([target, fn]) => [target.split(' ')[0].toLowerCase(), target.split(' ')[1], fn]);

// A route is a function of `{ native, res, header, send, body }`, and is mounted in the way that is usual on each framework.
const BUILDERS = {
  express(library, errors, { bare, before, after, routes, results, table, parser = true }) {
    const app = library();
    if (!bare) onExpress.registerErrorHandler(app, errors);
    before?.(app);
    if (parser) app.use(library.json({ limit: 1024 }), library.urlencoded({ extended: false }));
    const tools = (req, res) => ({
      native: req,
      res,
      body: req.body,
      header: (name, value) => res.set(name, value),
      send: (value) => (value?.pipe ? value.pipe(res) : res.json(value)),
    });
    for (const [method, path, fn] of entries(routes)) {
      app[method](path, (req, res, next) => fn(tools(req, res))?.catch?.(next));
    }
    for (const [method, path, [fn, options]] of entries(results)) {
      app[method](
        path,
        onExpress.resultHandler(errors)((req, res) => fn(tools(req, res)), options),
      );
    }
    if (table) onExpress.mountRoutes(app, errors, table);
    after?.(app);
    return http.createServer(app);
  },
  async fastify(library, errors, { bare, before, after, routes, results, table, fastifyOptions }) {
    const app = library({ bodyLimit: 1024, ...(!bare && onFastify.serverOptions(errors)), ...fastifyOptions });
    if (!bare) onFastify.registerErrorHandler(app, errors);
    await before?.(app);
    const tools = (request, reply) => ({
      native: request,
      res: reply.raw,
      body: request.body,
      header: (name, value) => reply.header(name, value),
      send: (value) => reply.send(value),
    });
    for (const [method, path, fn] of entries(routes)) app[method](path, (request, reply) => fn(tools(request, reply)));
    for (const [method, path, [fn, options]] of entries(results)) {
      app[method](
        path,
        onFastify.resultHandler(errors)((request, reply) => fn(tools(request, reply)), options),
      );
    }
    if (table) onFastify.mountRoutes(app, errors, table);
    await after?.(app);
    await app.ready();
    return app.server;
  },
  koa(Library, errors, { bare, before, after, routes, results, table, parser = true }) {
    const app = new Library();
    if (!bare) onKoa.registerErrorHandler(app, errors);
    before?.(app);
    if (parser) app.use(bodyParser({ jsonLimit: 1024 }));
    const router = new Router();
    const tools = (ctx) => ({
      native: ctx,
      res: ctx.res,
      body: ctx.request.body,
      header: (name, value) => ctx.set(name, value),
      send(value) {
        ctx.body = value;
      },
    });
    for (const [method, path, fn] of entries(routes)) router[method](path, (ctx) => fn(tools(ctx)));
    for (const [method, path, [fn, options]] of entries(results)) {
      router[method](
        path,
        onKoa.resultHandler(errors)((ctx) => fn(tools(ctx)), options),
      );
    }
    app.use(router.routes());
    if (table) onKoa.mountRoutes(app, errors, table);
    after?.(app);
    return http.createServer(app.callback());
  },
};

/** Starts an app on loopback, and closes it when the test ends. With `bare`, errmatch is not registered. */
export async function serve(framework, setUp = {}) {
  const recording = setUp.errors ? { errors: setUp.errors } : handler(setUp.options);
  const kind = framework.replace(/\d$/, '');
  const server = await BUILDERS[kind](LIBRARIES[framework], recording.errors, setUp);
  if (kind !== 'fastify' && !setUp.bare) registerClientErrors(server, recording.errors);
  const sockets = setUp.sockets && mountWebSockets(server, recording.errors, setUp.table);
  Object.assign(server, setUp.server);
  return { ...recording, sockets, ...(await listen(server)) };
}

export async function listen(server) {
  if (!server.listening && !server._handle) server.listen(0, '127.0.0.1');
  if (!server.listening) await once(server, 'listening');
  onTestFinished(() => {
    server.close();
    server.closeAllConnections?.();
  });
  const { port } = server.address();
  return {
    server,
    port,
    origin: `http://127.0.0.1:${port}`,
    send: (target, options) => send(port, target, options),
    connect: () => net.connect(port, '127.0.0.1').on('error', () => {}),
    sendRaw: (bytes) => sendRaw(port, bytes),
    idle: () => idle(server),
  };
}

/** Waits until every connection has closed, so that a line which is logged on `close` is there. */
async function idle(server) {
  await expect.poll(promisify(server.getConnections.bind(server)), { timeout: 10_000, interval: 5 }).toBe(0);
  await tick();
  await tick();
}

function send(port, target, { headers, body, json, agent = false } = {}) {
  const [method, path] = target.split(' ');
  const all = { ...(json !== undefined && { 'content-type': 'application/json' }), ...headers };
  return new Promise((resolve) => {
    const request = http.request({ host: '127.0.0.1', port, method, path, headers: all, agent }, (res) => {
      const chunks = [];
      res.on('data', (chunk) => chunks.push(chunk)).on('error', () => {});
      res.on('close', () => {
        const bytes = Buffer.concat(chunks);
        const text = bytes.toString();
        const readable =
          /\bjson/.test(res.headers['content-type']) && text && res.complete && !res.headers['content-encoding'];
        const { statusCode: status, statusMessage, headers } = res;
        resolve({
          status,
          statusMessage,
          headers,
          bytes,
          text,
          json: readable ? JSON.parse(text) : undefined,
          cut: !res.complete,
        });
      });
    });
    request.on('error', () => resolve({ cut: true })).end(json === undefined ? body : JSON.stringify(json));
  });
}

function sendRaw(port, bytes) {
  return new Promise((resolve) => {
    let reply = '';
    const socket = net.connect(port, '127.0.0.1').on('data', (chunk) => {
      reply += chunk;
    });
    socket
      .on('error', () => {})
      .on('close', (reset) => {
        const [head, text = ''] = reply.split('\r\n\r\n');
        resolve({ status: Number(head.split(' ')[1]), head, text, reset });
      });
    socket.write(bytes);
  });
}
