import { P } from 'ts-pattern';
import type { Meaning } from '../../errors/meaning.js';
import { causesOf, dig, pick, read } from '../../errors/read.js';
import { createFinder } from '../../match/finder.js';
import { type Disclosure, disclose, type Known, like, type UpstreamCall } from '../known.js';
import { brands } from './brands.js';
import { marks } from './marks.js';

export const FAILED: Meaning = {
  status: 502,
  code: 'upstream_failed',
  detail: 'A service that this one depends on failed.',
};
export const TIMED_OUT: Meaning = {
  status: 504,
  code: 'upstream_timeout',
  detail: 'A service that this one depends on did not answer in time.',
};

const TIMEOUT = /Timeout(?:Error)?$|^E(?:SOCKET)?TIMEDOUT$|_TIMEOUT$|^(?:request|body)-timeout$/;
const GRPC_DEADLINE_EXCEEDED = 4;

function isTimeout(error: unknown): boolean {
  const code = read(error, 'code');
  if (code === GRPC_DEADLINE_EXCEEDED) return true;
  if (code === 'ECONNABORTED') return /timeout/i.test(String(read(error, 'message')));
  const names = [code, read(error, 'name'), read(error, 'type'), dig(error, ['constructor', 'name'])];
  return names.some((name) => typeof name === 'string' && TIMEOUT.test(name));
}

// Stripe keeps the network's error in `detail`, and axios the reason for an abort on its signal.
const timedOut = (error: unknown): boolean =>
  [error, ...causesOf(error), read(error, 'detail'), dig(error, ['config', 'signal', 'reason'])].some(isTimeout);

const clients = [...brands, ...marks];
const findClient = createFinder(clients);

export const upstreamRules: readonly Known[] = clients.map(({ target, matches }) => ({
  target,
  matches,
  name: 'upstream',
  map: (error) => (timedOut(error) ? TIMED_OUT : FAILED),
  causes: true,
  shipped: true,
}));

export const upstreamCallOf = (error: unknown): UpstreamCall | undefined => findClient(error)?.call(error as never);

const FIELDS = ['errno', 'syscall', 'address', 'port', 'hostname', 'timeout', 'type', 'decline_code', 'param'];

/** A client's error holds the whole request, credentials and all, and the response. Neither is logged. */
export const upstreamDisclosures: readonly Disclosure[] = [
  ...clients.map(
    ({ target, matches, call }): Disclosure => ({
      target,
      matches,
      view: (error) => ({ call: call(error), fields: pick(error, FIELDS) }),
    }),
  ),
  // A webhook's signature and payload
  disclose({ type: like(/^Stripe\w+Error$/), raw: P.any }, () => ({})),
];
