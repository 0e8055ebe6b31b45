// The hosts that have no route tables. They are apart from server.ts so that only their own tests load them.
import http from 'node:http';
import { Readable } from 'node:stream';
import { getRequestListener } from '@hono/node-server';
import { err, MethodNotAllowed, RouteNotFound } from 'errmatch';
import { fetchHandler } from 'errmatch/fetch';
import { registerErrorHandler, resultResponder } from 'errmatch/hono';
import { registerClientErrors } from 'errmatch/node';
import { Hono } from 'hono';
import { bodyLimit } from 'hono/body-limit';
import { nestServer } from './nest.js';
import { handler } from './recording.js';
import { entries, FRAMEWORKS, listen, serve as serveFramework } from './server.js';

/** The ecosystem suite sets ONLY_HOSTS, to run the same tests on another version of Nest. */
export const HOSTS = process.env.ONLY_HOSTS?.split(' ') ?? [
  ...FRAMEWORKS,
  'hono',
  'fetch',
  'nest-express',
  'nest-fastify',
];

const hasJson = (request) => request.headers.get('content-type') === 'application/json';
const webStream = (stream) => Readable.toWeb(stream);

const BUILDERS = {
  hono(errors, { bare, before, after, routes, results }) {
    const app = new Hono();
    if (!bare) registerErrorHandler(app, errors);
    before?.(app);
    app.post('/json', bodyLimit({ maxSize: 1024 }), (_c, next) => next());
    const tools = async (c) => ({
      native: c,
      res: c.env.outgoing,
      body: hasJson(c.req.raw) ? await c.req.json() : undefined,
      header: (name, value) => c.header(name, value),
      status: (code) => c.status(code),
      send: (value) => (value?.pipe ? c.body(webStream(value)) : c.json(value)),
    });
    const respond = resultResponder(errors);
    for (const [method, path, fn] of entries(routes)) app[method](path, async (c) => fn(await tools(c)));
    for (const [method, path, [fn, options]] of entries(results))
      app[method](path, async (c) => respond(c, fn(await tools(c)), options));
    after?.(app);
    return http.createServer(getRequestListener(app.fetch));
  },

  // The host does the routing here, as Next and Bun do. This one is as small as the suite allows.
  fetch(errors, { routes, results }) {
    const wrap = fetchHandler(errors);
    const tools = async (request, { outgoing }) => {
      const headers = new Headers();
      return {
        native: request,
        res: outgoing,
        body: hasJson(request) ? await request.json() : undefined,
        header: (name, value) => headers.set(name, value),
        send: (value) =>
          value?.pipe ? new Response(webStream(value), { headers }) : Response.json(value, { headers }),
      };
    };
    const table = [...entries(routes), ...entries(results)].map(([method, route, given]) => {
      const [fn, options] = [given].flat();
      return {
        methods: method === 'get' ? ['GET', 'HEAD'] : [method.toUpperCase()],
        pattern: new RegExp(`^${route.replace(/:\w+/g, '[^/]+')}$`),
        handle: wrap(async (...args) => fn(await tools(...args)), { route, ...options }),
      };
    });
    const route = (request, env) => {
      const matches = table.filter(({ pattern }) => pattern.test(new URL(request.url).pathname));
      const allow = ['GET', 'HEAD', 'POST', 'DELETE'].filter((one) =>
        matches.some(({ methods }) => methods.includes(one)),
      );
      const unrouted = () => err(allow.length > 0 ? new MethodNotAllowed({ allow }) : new RouteNotFound());
      return (matches.find(({ methods }) => methods.includes(request.method))?.handle ?? wrap(unrouted))(request, env);
    };
    return http.createServer(getRequestListener(route));
  },

  'nest-express': (errors, setUp) => nestServer('express', errors, setUp),
  'nest-fastify': (errors, setUp) => nestServer('fastify', errors, setUp),
};

/** Starts an app on any host, on loopback, and closes it when the test ends. */
export async function serve(host, setUp = {}) {
  if (FRAMEWORKS.includes(host)) return serveFramework(host, setUp);
  const recording = setUp.errors ? { errors: setUp.errors } : handler(setUp.options);
  const server = await BUILDERS[host](recording.errors, setUp);
  if (host !== 'nest-fastify' && !setUp.bare) registerClientErrors(server, recording.errors);
  Object.assign(server, setUp.server);
  return { ...recording, ...(await listen(server)) };
}
