// What errmatch's response and log line cost by themselves. errmatch handles the first few failures. From then on its
// last answer is sent and logged again with a new id: the error is not looked at, and the request is not watched.
import { randomUUID } from 'node:crypto';
import { createErrorHandler } from 'errmatch';

/** Enough to get past the lines that keep their stacks. */
const REHEARSALS = 20;

export function outputAlone(logger) {
  let rehearsed = 0;
  let status, headers, before, after, record, message;
  const keep = (...line) => {
    [record, message] = line;
  };
  const errors = createErrorHandler({ logger: { error: keep, warn: keep, info: keep, debug: keep } });

  function answer(error, id) {
    if (rehearsed++ < REHEARSALS) {
      const response = errors.handle(error, { method: 'GET', url: '/items/1', route: '/items/:id', id });
      ({ status, headers } = response);
      [before, after] = response.body.split(record.problem.instance);
    }
    record.problem.instance = `urn:uuid:${randomUUID()}`;
    logger.error(record, message);
    return before + record.problem.instance + after;
  }

  function write(res, body) {
    headers['content-length'] = Buffer.byteLength(body);
    res.writeHead(status, headers).end(body);
  }

  return {
    express: { after: (app) => app.use((error, _req, res, _next) => write(res, answer(error))) },
    fastify: {
      before: (app) =>
        app.setErrorHandler((error, request, reply) => {
          const body = answer(error, request.id);
          reply.code(status).headers(headers).serializer(String).send(body);
        }),
    },
    koa: {
      before: (app) =>
        app.use((ctx, next) =>
          next().catch((error) => {
            ctx.respond = false;
            write(ctx.res, answer(error));
          }),
        ),
    },
  };
}
