import type { ChainEntry } from '../classify/chain.js';
import type { FailureRecord } from '../classify/record.js';
import type { Fault } from '../errors/fault.js';
import type { RequestInfo } from '../errors/request.js';
import { pathOf } from '../errors/request.js';
import type { Fields, UpstreamCall } from '../libraries/library.js';
import { LineCopier } from '../scrub/copy.js';
import { fit, LINE_BYTES } from '../scrub/fit.js';
import type { Scrubber } from '../scrub/scrubber.js';
import { Budget } from '../support/budget.js';
import { isRecord, typeOf } from '../support/read.js';
import { isAppFrame } from '../support/stack.js';
import type { Bindings } from './bindings.js';
import type { LoggedError, LoggedFault } from './fields.js';
import type { Line } from './logger.js';
import { activeTraceId } from './trace.js';

interface LineOptions {
  readonly fingerprint: string;
  readonly call: UpstreamCall | undefined;
  /** Whether the line may have stacks. */
  readonly stacks: boolean;
  readonly bindings: Bindings;
}

/** What a line may take, however large the logger's bindings are. */
const MIN_BYTES = 2048;
const MAX_FAULTS = 3;

/** The sources of the log's `context`, from the most general to the most specific. A later one wins. */
export const contextParts = ({ requestContext, failure, givenContext }: FailureRecord): unknown[] => [
  requestContext,
  failure.context,
  givenContext,
];

export function contextOf(record: FailureRecord, copier: LineCopier): Fields | undefined {
  let merged: Fields | undefined;
  for (const part of contextParts(record)) {
    if (part == null) continue;
    const copy = copier.space.share(1536, () => copier.value(part, 0));
    merged = { ...merged, ...(isRecord(copy) ? copy : { value: copy }) };
  }
  return merged;
}

export function faultsOf(faults: readonly Fault[], scrubber: Scrubber, space: Budget, stacks: boolean): LoggedFault[] {
  const copier = new LineCopier(scrubber, space, stacks);
  return faults.slice(0, MAX_FAULTS).map(({ during, error }) =>
    space.share(1536, () => ({
      during: copier.label(during, 128),
      err: copier.chain(scrubber.errors.chainAt(error)) as LoggedError,
    })),
  );
}

function httpOf(request: RequestInfo, copier: LineCopier): Record<string, string | number | undefined> {
  return {
    method: fit(String(request.method), 32, copier.space),
    route: request.route && fit(String(request.route), 256, copier.space),
    path: copier.label(pathOf(String(request.url)), 512),
    sentStatus: request.sentStatus,
  };
}

/** Whether on-call will want to know where it happened. `report` has no client to blame. */
export const needsStacks = ({ failure: { status, level }, kind }: FailureRecord): boolean =>
  status >= 500 || level === 'error' || level === 'fatal' || kind === 'report';

/** A thrown validation error may be about the server's own data, such as a row or another service's reply. */
export const needsPlace = ({ failure, chain }: FailureRecord): boolean =>
  failure.rule === 'validation' && !chain[0].stated;

function parsedAt({ origin }: ChainEntry, space: Budget): string | undefined {
  const frame = origin.frames.find(isAppFrame);
  return frame && fit(`${frame.name || '<anonymous>'} (${frame.file}:${frame.line}:${frame.column})`, 512, space);
}

/** Some log stacks keep only the type, message and stack of `err`, so the root cause stands outside it too. */
function rootCauseOf(scrubber: Scrubber, space: Budget): string | undefined {
  const { errors } = scrubber.errors.chain;
  const root = errors.length > 1 ? errors.at(-1) : undefined;
  if (!root) return undefined;
  const type = scrubber.label(root.type, 64);
  const message = scrubber.message(root);
  return fit(message === undefined ? type : `${type}: ${message}`, 256, space);
}

export function toLine(
  record: FailureRecord,
  scrubber: Scrubber,
  { fingerprint, call, stacks, bindings }: LineOptions,
): Line {
  const { failure, request, faults } = record;
  const { status, code } = failure;
  const space = new Budget(Math.max(MIN_BYTES, LINE_BYTES - bindings.bytes));
  const hasStacks = stacks && needsStacks(record);
  const copier = new LineCopier(scrubber, space, hasStacks);
  for (const { error } of faults) scrubber.errors.add(error);
  const blamed = failure.rule === 'upstream' ? record.chain.find(({ upstream }) => upstream) : undefined;
  const maker = blamed ?? (hasStacks ? record.chain[0] : undefined);

  const problem: Fields = {
    instance: record.instance,
    status,
    code,
    partial: record.kind === 'partial' || undefined,
    rule: fit(failure.rule, 128, space),
    sign: blamed?.upstream?.sign,
    package: maker?.origin.package && fit(maker.origin.package, 214, space),
    fingerprint,
    cause: rootCauseOf(scrubber, space),
    parsedAt: stacks && !hasStacks && needsPlace(record) ? parsedAt(record.chain[0], space) : undefined,
    runbook: failure.runbook && fit(failure.runbook, 512, space),
    stacksOmitted: (!stacks && (needsStacks(record) || faults.length > 0)) || undefined,
  };
  const fields: Fields = { problem };
  /** An undefined key would erase what pino's `mixin` adds. A key that the logger binds would be in the JSON twice. */
  function add(key: string, value: unknown): void {
    if (value === undefined) return;
    if (!(key in bindings.fields)) fields[key] = value;
    else if (bindings.fields[key] !== value) problem[key] = value;
  }

  const http = request && httpOf(request, copier);
  const message = fit(
    http ? `${http.method} ${http.route || http.path} ${status} ${code}` : `${status} ${code}`,
    1024,
    space,
  );
  add('http', http);
  add('requestId', record.requestId);
  add('trace_id', record.traceId ?? activeTraceId());
  add('context', contextOf(record, copier));
  add('upstream', call && copier.call(call));
  const faultFields = faults.length > 0 ? faultsOf(faults, scrubber, space, stacks) : undefined;
  // It is copied last, because it takes all the space that is left.
  add('err', copier.chain(scrubber.errors.chain));
  add('faults', faultFields);
  return { fields, message, bindings: bindings.json };
}

/** For when `toLine` itself has failed. It has no text from an error or a request, so nothing in it needs scrubbing. */
export function toShortLine(record: FailureRecord, fingerprint: string, bindings: Bindings): Line {
  const { instance, failure, chain, faults } = record;
  const { status, code } = failure;
  const unreadable = (error: unknown): Fields => ({ type: typeOf(error).slice(0, 64), message: '[unreadable]' });
  const fields = {
    problem: { instance, status, code, fingerprint },
    err: unreadable(chain[0].value),
    faults: faults.slice(-MAX_FAULTS).map(({ during, error }) => ({ during, err: unreadable(error) })),
  };
  return { fields, message: `${status} ${code}`, bindings: bindings.json };
}
