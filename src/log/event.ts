import type { FailureRecord } from '../classify/record.js';
import { asThrown } from '../errors/causes.js';
import { attempt } from '../errors/fault.js';
import { toProblem } from '../problem/body.js';
import { LineCopier, redactedError } from '../scrub/copy.js';
import { LINE_BYTES } from '../scrub/fit.js';
import type { Scrubber } from '../scrub/scrubber.js';
import { Budget } from '../support/budget.js';
import type { ErrorEvent } from './hooks.js';
import { toError } from './hooks.js';
import { contextOf, faultsOf } from './line.js';
import type { LineSource } from './writer.js';

/** A hook's event, whose `faults` grow as hooks throw. */
type OpenEvent = ErrorEvent & { faults: ErrorEvent['faults'] };

/** Each part of the event gets as much space as a whole line. */
const newCopier = (scrubber: Scrubber): LineCopier => new LineCopier(scrubber, new Budget(LINE_BYTES), false);

/** The log's `faults`, with no stacks. */
export function redactedFaults({ faults }: FailureRecord, scrubber: Scrubber): ErrorEvent['faults'] {
  if (faults.length === 0) return undefined;
  for (const { error } of faults) scrubber.errors.add(error);
  return attempt('log', [], () => faultsOf(faults, scrubber, new Budget(LINE_BYTES), false));
}

/** The argument of the `onError` hooks. What it shares with the log line is redacted in the same way. */
export function toEvent({ record, scrubber, fingerprint, call }: LineSource): OpenEvent {
  const { failure, request, faults } = record;
  const event = {
    error: asThrown(record.chain[0].value),
    problem: toProblem(record),
    level: failure.level,
    rule: failure.rule,
    fingerprint,
    request,
    sentStatus: request?.sentStatus,
    partial: record.kind === 'partial' || undefined,
    context: attempt('context', faults, () => contextOf(record, newCopier(scrubber))),
    upstream: call && attempt('upstream', faults, () => newCopier(scrubber).call(call)),
    faults: redactedFaults(record, scrubber),
  };
  let redacted: Error | undefined;
  const get = (): Error => {
    redacted ??= toError(redactedError(scrubber, true));
    return redacted;
  };
  return Object.defineProperty(event, 'redactedError', { get });
}
