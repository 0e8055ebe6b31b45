import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import net from 'node:net';
import { _errnoException } from 'node:util';
import { OTHER_HOST, TWO_ADDRESSES } from './harness/guard.js';
import {
  against,
  BEARER,
  CANARY,
  DOWN,
  HOST,
  ignore,
  library,
  raise,
  replying,
  require,
  silent,
  thrownBy,
} from './harness/specimen.js';

const failureOf = async (emitter) => (await once(emitter, 'error'))[0];

/** As for `localhost` with IPv4 and IPv6. The port is held on both addresses, so that no one else can have it. */
async function twoAddresses(env) {
  const port = await env.closedPort();
  const holder = net.connect({ host: HOST, port: await env.silentPort(), localAddress: OTHER_HOST, localPort: port });
  await once(holder.on('error', ignore), 'connect');
  return failureOf(net.connect({ ...TWO_ADDRESSES, port }));
}

async function notHttp(env) {
  const port = await env.tcp((socket) => socket.once('data', () => socket.end(`-ERR unknown command ${CANARY}\r\n`)));
  return failureOf(http.get({ host: HOST, port, headers: BEARER }));
}

async function selfSigned(env) {
  const command = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -keyout - -out -';
  const pem = execFileSync('openssl', command.split(' '), { stdio: 'pipe' });
  const port = await env.listen(https.createServer({ key: pem, cert: pem }));
  return thrownBy(fetch(`https://${HOST}:${port}/?token=${CANARY}`, { headers: BEARER }));
}

/** Loopback loses no packets, so this one is made with the function that Node's sockets use. */
const lostPackets = () => _errnoException(-require('node:os').constants.errno.ETIMEDOUT, 'read');

const nodeFetchAborted = against((url) =>
  require('node-fetch')(`${url}/?token=${CANARY}`, { signal: AbortSignal.timeout(100) }),
);

const received = against(async (url) =>
  raise((await (await import('errmatch/client')).fetchResult(url, { headers: BEARER })).error),
);
const misfit = against(async (url) => {
  const [{ fetchResult }, v] = await Promise.all([import('errmatch/client'), import('valibot')]);
  raise((await fetchResult(url, { response: v.object({ left: v.number() }) })).error);
});
const PROBLEM = [
  { type: 'about:blank', status: 404, code: 'no_rates' },
  { 'content-type': 'application/problem+json' },
];

export default [
  ...library('node', {}, [
    ['closed port at two addresses', [502], 'ECONNREFUSED', twoAddresses],
    ['a reply that is not HTTP', [502], 'HPE_INVALID_CONSTANT', notHttp],
    ['self-signed certificate', [502], 'DEPTH_ZERO_SELF_SIGNED_CERT', selfSigned],
    ['read timed out', [504], 'ETIMEDOUT', lostPackets],
  ]),
  ...library('node-fetch', {}, [['aborted by a signal', DOWN, 'aborted', nodeFetchAborted(silent)]]),
  ...library('errmatch/client', {}, [
    ["another server's problem", [502], '404', received(replying(404, ...PROBLEM))],
    ['a reply that does not fit its schema', [502], '#/left', misfit(replying(200, { left: CANARY }))],
  ]),
];
