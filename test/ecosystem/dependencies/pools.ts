import {
  against,
  CANARY,
  closedPort,
  DOWN,
  HOST,
  ignore,
  library,
  OURS,
  require,
  SLOW,
  silentPort,
  thrownBy,
  UPSTREAM,
} from './harness/specimen.js';

const mssql = against((port, env) => {
  const options = {
    server: HOST,
    port,
    user: 'app',
    password: CANARY,
    connectionTimeout: 300,
    options: { encrypt: false },
  };
  const pool = new (require('mssql').ConnectionPool)(options).on('error', ignore);
  env.defer(() => pool.close());
  return pool.connect();
});

/** Speaks enough TDS to refuse a login: a PRELOGIN reply without encryption, then an ERROR token and a DONE token. */
function refusingLogin(env) {
  const packet = (body) => Buffer.concat([Buffer.from([4, 1, 0, 8 + body.length, 0, 0, 1, 0]), body]);
  const prelogin = Buffer.from([0, 0, 11, 0, 6, 1, 0, 17, 0, 1, 0xff, 16, 0, 0, 0, 0, 0, 2]);
  const text = "Login failed for user 'app'.";
  const error = Buffer.concat([
    Buffer.from([0x18, 0x48, 0, 0, 1, 14, text.length, 0]),
    Buffer.from(text, 'utf16le'),
    Buffer.alloc(6),
  ]);
  const tokens = Buffer.concat([Buffer.from([0xaa, error.length, 0]), error, Buffer.from([0xfd, 2]), Buffer.alloc(11)]);
  return env.tcp((socket) => socket.on('data', ([type]) => socket.write(packet(type === 0x12 ? prelogin : tokens))));
}

const genericPool = (options) => async () => {
  const factory = { create: async () => ({ password: CANARY }), destroy: async () => {} };
  const pool = require('generic-pool').createPool(factory, { max: 1, ...options });
  await pool.acquire();
  return thrownBy(Promise.all([pool.acquire(), pool.acquire()]));
};

export default [
  ...library('mssql', {}, [
    ['login refused (mock)', OURS, 'Login failed for user', mssql(refusingLogin)],
    ['closed port', UPSTREAM, 'Failed to connect', mssql(closedPort)],
    ['server never answers', DOWN, 'ETIMEOUT', mssql(silentPort)],
  ]),
  ...library('generic-pool', {}, [
    ['acquire timeout', SLOW, 'ResourceRequest timed out', genericPool({ acquireTimeoutMillis: 20 })],
    ['queue full', [503], 'max waitingClients count exceeded', genericPool({ maxWaitingClients: 1 })],
  ]),
];
