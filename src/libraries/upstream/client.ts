import { causesOf } from '../../errors/causes.js';
import { diagnosticsOf } from '../../redact/payload.js';
import { dig, pick, read } from '../../support/read.js';
import type { Library, Matched, MeaningRow, UpstreamCall } from '../library.js';
import { library } from '../library.js';
import { usualCall } from './call.js';
import { UPSTREAM_FAILED, UPSTREAM_TIMED_OUT } from './meanings.js';

const TIMEOUT = /Timeout(?:Error)?$|^E(?:SOCKET)?TIMEDOUT$|_TIMEOUT$|^(?:request|body)-timeout$/;
const GRPC_DEADLINE_EXCEEDED = 4;

function isTimeout(error: unknown): boolean {
  // Fern's SDKs abort with this reason.
  if (error === 'timeout') return true;
  const code = read(error, 'code');
  if (code === GRPC_DEADLINE_EXCEEDED) return true;
  if (code === 'ECONNABORTED') return /timeout/i.test(String(read(error, 'message')));
  const names = [code, read(error, 'name'), read(error, 'type'), dig(error, ['constructor', 'name'])];
  return names.some((name) => typeof name === 'string' && TIMEOUT.test(name));
}

// Stripe keeps the network's error in `detail`, and axios the reason for an abort on its signal.
export const timedOut = (error: unknown): boolean =>
  [error, ...causesOf(error), read(error, 'detail'), dig(error, ['config', 'signal', 'reason'])].some(isTimeout);

const FIELDS = ['errno', 'syscall', 'address', 'port', 'hostname', 'timeout', 'type', 'decline_code', 'param'];

interface ClientTraits<E> {
  /** Needed only if the client keeps the facts in an unusual place. */
  readonly call?: (error: E) => UpstreamCall;
  readonly meanings?: readonly MeaningRow[];
  readonly except?: (error: E) => boolean;
  readonly safeMessage?: (error: E) => string;
}

/** A client's error. It holds the whole request, credentials included, and the response. Neither is logged. */
export const client = <const Pattern>(pattern: Pattern, traits: ClientTraits<Matched<Pattern>> = {}): Library =>
  library(pattern, {
    meanings: (error) => (timedOut(error) ? UPSTREAM_TIMED_OUT : UPSTREAM_FAILED),
    call: usualCall,
    safeFields: (error) => ({ ...diagnosticsOf(error as object), ...pick(error, FIELDS) }),
    ...traits,
  });
