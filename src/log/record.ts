import type { Fault } from '../errors/fault.js';
import { isObject } from '../errors/read.js';
import type { Failure } from '../match/failure.js';
import type { Particulars } from '../problem/body.js';
import { namesOf } from '../problem/status.js';
import { pathOf, type RequestInfo } from '../request.js';
import { Budget } from './budget.js';
import type { Sink } from './logger.js';
import type { KeyTest } from './secret-keys.js';
import { Serialiser } from './serialise.js';
import { callOf, readStory, type Story } from './story.js';
import { upstreamBlock } from './upstream.js';

/** All that is known of one failure. */
export interface Incident {
  readonly failure: Failure;
  readonly particulars: Particulars;
  readonly story: Story;
  readonly fingerprint: string;
  readonly request: RequestInfo | undefined;
  /** From the `context` option, the error and `report`. A later one wins. */
  readonly contexts: readonly unknown[];
  readonly faults: readonly Fault[];
}

/** Container runtimes split a longer line. */
const MAX_LINE = 16_384;
/** For the fixed keys, pino's own fields, the ids and the marks of cuts. */
const RESERVED = 2048;
const MIN_BUDGET = 2048;
const MAX_FAULTS = 3;

type Fields = Record<string, unknown>;

function contextOf(contexts: readonly unknown[], serialiser: Serialiser, budget: Budget): Fields | undefined {
  let merged: Fields | undefined;
  for (const context of contexts) {
    if (context == null) continue;
    const copy = budget.share(1536, () => serialiser.value(context, 0));
    merged = { ...merged, ...(isObject(copy) && !Array.isArray(copy) ? copy : { value: copy }) };
  }
  return merged;
}

function faultsOf(faults: readonly Fault[], budget: Budget, stacks: boolean): Fields[] {
  const serialiser = new Serialiser(budget, stacks);
  return faults
    .slice(0, MAX_FAULTS)
    .map(({ during, error }) =>
      budget.share(1536, () => ({ during: budget.fit(during, 128), err: serialiser.story(readStory(error)) })),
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

export function toRecord(
  incident: Incident,
  sink: Sink,
  isSecret: KeyTest,
  stacks: boolean,
): [record: Fields, message: string] {
  const { failure, particulars, story, request, faults } = incident;
  const { status, code } = failure;
  const budget = new Budget(Math.max(MIN_BUDGET, MAX_LINE - RESERVED - sink.boundBytes), isSecret);
  const serialiser = new Serialiser(budget, stacks && (status >= 500 || failure.level === 'fatal'));

  const problem: Fields = {
    instance: particulars.instance,
    status,
    code,
    rule: budget.fit(failure.rule, 128),
    fingerprint: incident.fingerprint,
    runbook: failure.runbook && budget.fit(failure.runbook, 512),
    stacksOmitted: (!stacks && (status >= 500 || faults.length > 0)) || undefined,
  };
  const http = request && {
    method: budget.fit(String(request.method), 32),
    route: request.route && budget.fit(String(request.route), 256),
    path: budget.text(pathOf(String(request.url)), 512),
    sentStatus: request.sentStatus,
  };
  const outcome = `${namesOf(status).digits} ${code}`;
  const message = budget.fit(http ? `${http.method} ${http.route || http.path} ${outcome}` : outcome, 1024);
  const call = callOf(story);
  const record: Fields = {
    problem,
    http,
    requestId: particulars.requestId,
    trace_id: particulars.traceId,
    context: contextOf(incident.contexts, serialiser, budget),
    upstream: call && upstreamBlock(call, budget),
    err: undefined,
    faults: faults.length > 0 ? faultsOf(faults, budget, stacks) : undefined,
  };
  // Last, since it takes all the budget that is left.
  record.err = serialiser.story(story);
  avoidBoundKeys(record, problem, sink.bound);
  return [record, message];
}

/** The line's `err` alone, for `debug` and for hooks. */
export const redactedError = (story: Story, isSecret: KeyTest, stacks: boolean): Fields =>
  new Serialiser(new Budget(MAX_LINE - RESERVED, isSecret), stacks).story(story);
