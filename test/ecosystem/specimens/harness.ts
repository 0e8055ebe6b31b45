// What the specimens are made with. It talks only to loopback ports that it opens itself.
import { once } from 'node:events';
import http from 'node:http';

export const CANARY = 'CANARY_s3cret'; // A credential or a user's value: in no response and no log.
export const INTERNAL = 'INTERNAL_note'; // text for on-call: in the log, in no response
export const HOST = '127.0.0.1';
export const SYMBOL = /[!?]/; // the password rule that CANARY fails
export const input = () => ({ items: [{ qty: 'two' }], password: CANARY });
export const raise = (error) => {
  throw error;
};
export const load = async (name) => {
  const m = await import(name);
  return m.default ?? m;
};

const cleanups = [];
const started = new Map();
const shared = (start) => () => started.get(start) ?? started.set(start, start()).get(start);

export async function close() {
  started.clear();
  while (cleanups.length) await cleanups.pop()();
}

async function listen(handler) {
  const server = http.createServer(handler).listen(0, HOST);
  await once(server, 'listening');
  const stop = () =>
    new Promise((done) => {
      server.close(done);
      server.closeAllConnections();
    });
  return { port: server.address().port, stop };
}

// Answers with the status named by a path segment; never answers on /hang.
export const upstream = shared(async () => {
  const { port, stop } = await listen((req, res) => {
    const status = Number(req.url.match(/\/(\d{3})(?:[/?]|$)/)?.[1]);
    if (!status) return;
    const message = `upstream says ${INTERNAL}`;
    const xml = req.headers['x-amz-date'];
    const code = { 401: 'InvalidToken', 404: 'NoSuchKey', 429: 'SlowDown', 500: 'InternalError' }[status];
    const body = xml
      ? `<Error><Code>${code}</Code><Message>${message}</Message></Error>`
      : JSON.stringify({ message, error: { message } });
    res
      .writeHead(status, {
        'content-type': xml ? 'application/xml' : 'application/json',
        'content-length': Buffer.byteLength(body),
        'set-cookie': `upstream_session=${CANARY}`,
        ...(status === 429 && { 'retry-after': '7' }),
      })
      .end(body);
  });
  cleanups.push(stop);
  return port;
});

export async function portFor(mode) {
  if (mode !== 'closed') return upstream();
  const { port, stop } = await listen();
  await stop();
  return port;
}

// Sends one request to a throwaway server and rethrows whatever `handle` passes to `fail`.
export async function serve(handle, init, path = '/') {
  let error;
  const { port, stop } = await listen((req, res) =>
    handle(req, res, (e) => {
      error = e;
      res.end();
    }),
  );
  try {
    await fetch(`http://${HOST}:${port}${path}`, init);
  } finally {
    await stop();
  }
  if (error) throw error;
}
export async function viaExpress(mount, init, path) {
  const app = (await load('express'))();
  mount(app);
  return serve((req, res, fail) => app(req, res, fail), init, path);
}
export async function viaFastify(Fastify, route, payload) {
  let error;
  const app = Fastify()
    .post('/', route, async () => 'ok')
    .addHook('onError', async (_q, _r, e) => {
      error = e;
    });
  await app.inject({ method: 'POST', url: '/', headers: { 'content-type': 'application/json' }, payload });
  await app.close();
  if (error) throw error;
}
export const post = (body, type = 'application/json') => ({ method: 'POST', headers: { 'content-type': type }, body });
export function upload(field) {
  const body = new FormData();
  body.set('password', CANARY);
  body.set(field, new Blob(['x'.repeat(100)]), 'a.txt');
  return { method: 'POST', body };
}

export const pglite = shared(async () => {
  const db = await (await import('@electric-sql/pglite')).PGlite.create();
  cleanups.push(() => db.close());
  await db.exec(`create table users (id serial primary key, token text unique, email text not null);
    create table orders (token text references users (token));
    insert into users (token, email) values ('${CANARY}', 'a@example.test')`);
  return db;
});
export const postgres = shared(async () => {
  // PGlite behind a socket, so the real `pg` driver can reach it
  const { PGLiteSocketServer } = await import('@electric-sql/pglite-socket');
  const server = new PGLiteSocketServer({ db: await pglite(), host: HOST, port: 0, maxConnections: 8 });
  await server.start();
  cleanups.push(() => server.stop());
  const port = Number(server.getServerConn().split(':').pop());
  return { host: HOST, port, user: 'postgres', password: CANARY, database: 'postgres', ssl: false };
});
export const grpcServer = shared(async () => {
  const grpc = await import('@grpc/grpc-js');
  const server = new grpc.Server();
  server.register(
    '/zoo/Call',
    (call, reply) => {
      const code = grpc.status[call.request.toString()];
      if (code) reply({ code, details: `upstream says ${INTERNAL}` });
    },
    (b) => b,
    (b) => b,
    'unary',
  );
  cleanups.push(() => server.forceShutdown());
  return new Promise((ok, no) =>
    server.bindAsync(`${HOST}:0`, grpc.ServerCredentials.createInsecure(), (e, port) => (e ? no(e) : ok(port))),
  );
});
export const using = async (resource, end, run) => {
  try {
    await run(resource);
  } finally {
    await resource[end]();
  }
};

export const headers = { authorization: `Bearer ${CANARY}` };
export const internal = `db login failed: ${INTERNAL}`;
export const badJson = `{"password":${CANARY}}`; // V8 quotes only 10 characters of it, so look for leaks by prefix.
export const through = (middleware, init) => viaExpress((app) => app.use(middleware), init);

/**
 * A list of specimens, and `add(id, library, run)`. `run` gets the library's default export and its named ones, and
 * must throw. The few that are built from a library's exported class, or need a scripted server, say so.
 */
export function collection() {
  const all = [];
  const add = (id, library, run) =>
    all.push({
      id,
      async make() {
        const module = ['node', 'fetch'].includes(library) ? {} : await import(library);
        try {
          await run(module.default ?? module, module);
        } catch (error) {
          return error;
        }
        throw new Error(`The specimen ${id} did not throw.`);
      },
    });
  return { all, add };
}
