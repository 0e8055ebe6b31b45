// One server under test, forked by http.mjs: server.mjs <framework> <scenario> <subject>
import { once } from 'node:events';
import { createAdaptorServer } from '@hono/node-server';
import Router from '@koa/router';
import { route } from 'errmatch/routes';
import express from 'express';
import Fastify from 'fastify';
import { Hono } from 'hono';
import Koa from 'koa';
import { pinoHttp } from 'pino-http';
import { z } from 'zod';
import { ADAPTERS, logger, SUBJECTS } from './subjects.mjs';

const [framework, scenario, name] = process.argv.slice(2);
const [, style, count = 1] = name.match(/^(by hand|table), (\d+)$/) ?? [];
const subject = SUBJECTS[style ? 'errmatch' : name];

const Order = z.object({ email: z.string(), quantity: z.number() });
const Id = z.object({ id: z.coerce.number() });
const FAILURES = {
  business: subject.business,
  validation: () => Order.safeParse({ quantity: 'two' }).error,
  unexpected: () => new TypeError('Cannot read properties of undefined'),
};

function work(params) {
  if (FAILURES[scenario]) throw FAILURES[scenario]();
  return style ? Id.parse(params) : { ok: true };
}

// The route that is asked for comes last, which is the worst place in a router that walks a list.
const paths = Array.from({ length: Number(count) }, (_, at) => (at === count - 1 ? '/items/:id' : `/other${at}/:id`));

// A failure is logged with the request's own logger. The access log is off, and a success needs no logger.
const fails = scenario in FAILURES;
const addLogger = pinoHttp({ logger, autoLogging: false });

const FRAMEWORKS = {
  hono: {
    create: () => new Hono(),
    add: (app) => paths.map((path) => app.get(path, (c) => c.json(work(c.req.param())))),
  },
  express: {
    create: () => (fails ? express().use(addLogger) : express()),
    add: (app) => paths.map((path) => app.get(path, (req, res) => res.json(work(req.params)))),
  },
  fastify: {
    create: () => Fastify(fails ? { loggerInstance: logger, disableRequestLogging: true } : {}),
    add: (app) =>
      paths.map((path) => app.get(path, FAILURES[scenario] ? async () => work() : (request) => work(request.params))),
  },
  koa: {
    create: () => (fails ? new Koa().use((ctx, next) => addLogger(ctx.req, ctx.res) ?? next()) : new Koa()),
    add(app) {
      const router = new Router();
      for (const path of paths) router.get(path, (ctx) => Object.assign(ctx, { body: work(ctx.params) }));
      app.use(router.routes());
    },
  },
};

const app = FRAMEWORKS[framework].create();
subject[framework]?.before?.(app);
if (style === 'table')
  ADAPTERS[framework].mountRoutes(
    app,
    subject.errors,
    paths.map((path) => route(`GET ${path}`, { params: Id }, ({ params }) => params)),
  );
else FRAMEWORKS[framework].add(app);
subject[framework]?.after?.(app);

const listening = await (framework === 'hono' ? createAdaptorServer(app) : app).listen({ port: 0, host: '127.0.0.1' });
const server = app.server ?? listening;
if (!server.listening) await once(server, 'listening');
process.on('message', () => process.send(process.cpuUsage())).on('disconnect', () => process.exit());
server.keepAliveTimeout = 600_000; // Its connections idle while the others take their turns.
process.send(server.address().port);
