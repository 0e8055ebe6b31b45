import { chainOf } from '../classify/chain.js';
import type { FailureRecord } from '../classify/record.js';
import type { Fault } from '../errors/fault.js';
import { pathOf } from '../errors/request.js';
import type { Fields } from '../libraries/library.js';
import type { Redactor } from '../redact/redactor.js';
import { isObject } from '../support/read.js';
import { Budget } from './budget.js';
import type { Sink } from './logger.js';
import type { SafeChain } from './safe-chain.js';
import { callOf, toSafeChain } from './safe-chain.js';
import { Sanitiser } from './sanitise.js';
import { upstreamBlock } from './upstream.js';

interface LineOptions {
  readonly fingerprint: string;
  /** Whether the line may have stacks. */
  readonly stacks: boolean;
  readonly redactor: Redactor;
  readonly sink: Sink;
}

/** Container runtimes split a longer line. */
const MAX_LINE = 16_384;
/** For the fixed keys, pino's own fields, the ids and the marks of cuts. */
const RESERVED = 2048;
const MIN_BUDGET = 2048;
const MAX_FAULTS = 3;

function contextOf(contexts: readonly unknown[], sanitiser: Sanitiser, budget: Budget): Fields | undefined {
  let merged: Fields | undefined;
  for (const context of contexts) {
    if (context == null) continue;
    const copy = budget.share(1536, () => sanitiser.value(context, 0));
    merged = { ...merged, ...(isObject(copy) && !Array.isArray(copy) ? copy : { value: copy }) };
  }
  return merged;
}

function faultsOf(faults: readonly Fault[], budget: Budget, stacks: boolean): Fields[] {
  const sanitiser = new Sanitiser(budget, stacks);
  return faults.slice(0, MAX_FAULTS).map(({ during, error }) =>
    budget.share(1536, () => ({
      during: budget.fit(during, 128),
      err: sanitiser.chain(toSafeChain(chainOf(error))),
    })),
  );
}

/** JSON with a key twice is read differently by different tools, so ours moves under `problem`. */
function avoidBoundKeys(record: Fields, problem: Fields, bound: Sink['bound']): void {
  for (const key in bound) {
    if (key === 'problem' || !Object.hasOwn(record, key) || record[key] === undefined) continue;
    if (record[key] !== bound[key]) problem[key] = record[key];
    record[key] = undefined;
  }
}

export function toLine(
  record: FailureRecord,
  chain: SafeChain,
  { fingerprint, stacks, redactor, sink }: LineOptions,
): [fields: Fields, message: string] {
  const { failure, request, faults } = record;
  const { status, code } = failure;
  const budget = new Budget(Math.max(MIN_BUDGET, MAX_LINE - RESERVED - sink.boundBytes), redactor);
  const sanitiser = new Sanitiser(budget, stacks && (status >= 500 || failure.level === 'fatal'));

  const problem: Fields = {
    instance: record.instance,
    status,
    code,
    rule: budget.fit(failure.rule, 128),
    fingerprint,
    runbook: failure.runbook && budget.fit(failure.runbook, 512),
    stacksOmitted: (!stacks && (status >= 500 || faults.length > 0)) || undefined,
  };
  const http = request && {
    method: budget.fit(String(request.method), 32),
    route: request.route && budget.fit(String(request.route), 256),
    path: budget.text(pathOf(String(request.url)), 512),
    sentStatus: request.sentStatus,
  };
  const outcome = `${status} ${code}`;
  const message = budget.fit(http ? `${http.method} ${http.route || http.path} ${outcome}` : outcome, 1024);
  const call = callOf(chain);
  // The later context wins. The `context` option's is the most general, and `report`'s the most specific.
  const contexts = request ? [record.context, failure.context] : [failure.context, record.context];
  const line: Fields = {
    problem,
    http,
    requestId: record.requestId,
    trace_id: record.traceId,
    context: contextOf(contexts, sanitiser, budget),
    upstream: call && upstreamBlock(call, budget),
    err: undefined,
    faults: faults.length > 0 ? faultsOf(faults, budget, stacks) : undefined,
  };
  // Last, because it takes all the budget that is left.
  line.err = sanitiser.chain(chain);
  avoidBoundKeys(line, problem, sink.bound);
  return [line, message];
}

/** The line's `err` alone, for `debug` and for hooks. */
export const redactedError = (chain: SafeChain, redactor: Redactor, stacks: boolean): Fields =>
  new Sanitiser(new Budget(MAX_LINE - RESERVED, redactor), stacks).chain(chain);
