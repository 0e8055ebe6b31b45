// What the specimens are written with. Each SDK gets an explicit 127.0.0.1 endpoint, and CANARY as its key and as the
// submitted value. The mocks' replies imitate the real services'.
import { createRequire } from 'node:module';
import { setTimeout as sleep } from 'node:timers/promises';
import { CANARY, HOST } from '../../specimens/harness.js';

export { CANARY, HOST, sleep };
export const require = createRequire(import.meta.url);
export const ignore = () => {};

export const DOWN = [502, 503, 504];
export const UPSTREAM = [502, 503];
export const SLOW = [503, 504];
export const OURS = [500, 502, 503]; // Our own bug or settings: never the client's fault.
export const INVALID = [400, 422];

export const POSTGRES = { needs: 'postgres' };
export const MARIADB = { needs: 'mariadb' };
export const REDIS = { needs: 'redis' };
export const CHALLENGE = { mustSend: 'www-authenticate' };

/**
 * A row is [case, acceptable statuses, a text that the log must keep, make(env), extras?]. Among the defaults and the
 * extras, `needs` names a server to start, and `mustSend` a response header that the library asked for.
 */
export const library = (title, defaults, rows) =>
  rows.map(([name, want, mustLog, make, extras]) => ({
    name: `${title}: ${name}`,
    want,
    mustLog,
    make,
    ...defaults,
    ...extras,
  }));

/** What the work throws or rejects with. */
export async function thrownBy(work) {
  try {
    await (typeof work === 'function' ? work() : work);
  } catch (error) {
    return error;
  }
  throw new Error('Nothing was thrown');
}

export const replying =
  (...reply) =>
  (env) =>
    env.reply(...reply);
export const closed = (env) => env.closedUrl();
export const silent = (env) => env.silentUrl();
export const closedPort = (env) => env.closedPort();
export const silentPort = (env) => env.silentPort();
/** Turns `call(address, env, ...options)` into `(server, ...options) => make`. */
export const against =
  (call) =>
  (server, ...options) =>
  async (env) =>
    thrownBy(call(await server(env), env, ...options));
export const BEARER = { authorization: `Bearer ${CANARY}` };

/** Changes to a database's settings. */
export const WRONG = { password: `${CANARY}-wrong` };
export const unreachable = async (env) => ({ port: await env.closedPort() });

/** Stops the server while a query is under way. */
export async function stoppedDuring(server, signal, query) {
  const thrown = thrownBy(query);
  await sleep(400);
  await server.stop(signal);
  return thrown;
}

export function pgPool(env, options) {
  const pool = new (require('pg').Pool)({ ...env.postgres.config, ...options }).on('error', ignore);
  env.defer(() => pool.end());
  return pool;
}

/** For middleware, which runs in a real app with errmatch's adapter and is judged by the response on the wire. */
export const json = (body, headers) => ({
  method: 'POST',
  headers: { 'content-type': 'application/json', ...headers },
  body: JSON.stringify(body),
});
export const parseJson = () => require('express').json();
export const done = (_, response) => response.end();
