import type { FailureRecord } from '../classify/record.js';
import { asThrown } from '../errors/causes.js';
import { attempt } from '../errors/fault.js';
import type { Logger } from '../errors/logger.js';
import type { UpstreamCall } from '../libraries/library.js';
import { toProblem } from '../problem/body.js';
import { redactedError } from '../scrub/copy.js';
import { inspectCall } from '../scrub/inspect-call.js';
import type { Scrubber } from '../scrub/scrubber.js';
import { hash } from '../support/text.js';
import type { Redactor } from '../text/redactor.js';
import { fingerprintOf } from './fingerprint.js';
import type { ErrorEvent, Hook } from './hooks.js';
import { callHooks, toError } from './hooks.js';
import type { LimitSettings, StormLimits } from './limits.js';
import { contextParts, redactedContext } from './line.js';
import { createSampler, READ_IN_FULL } from './sampling.js';
import { createWriter } from './writer.js';

export interface LogSettings extends LimitSettings {
  readonly logger: Logger | undefined;
  readonly redactor: Redactor;
  readonly hooks: readonly Hook[];
  // biome-ignore lint/suspicious/noExplicitAny: the core knows no framework, and users must need no cast
  readonly context: ((nativeRequest: any) => object | undefined) | undefined;
}

/** Passes a failure to the hooks and to the log, and returns whether a logger took its line. It never throws. */
export type Reporter = (record: FailureRecord, scrubber: Scrubber) => boolean;

export function createReporter(settings: LogSettings, limits: StormLimits): Reporter {
  const { hooks, redactor, context } = settings;
  const writer = createWriter(settings.logger, limits);
  // A line that keeps its stack must have that stack's own fingerprint. So must one that may be left out because of it.
  const maySample = settings.stacksPerMinute < READ_IN_FULL && !Number.isFinite(settings.linesPerMinute);
  const sampler = maySample ? createSampler() : undefined;

  /** A definition or a rule may give its own, which it may have made from a message. */
  function fingerprintFor(record: FailureRecord, scrubber: Scrubber, call: UpstreamCall | undefined): string {
    const own = record.failure.fingerprint;
    return own === undefined ? fingerprintOf(record, scrubber, call, sampler) : scrubber.response(own);
  }

  function toEvent(record: FailureRecord, scrubber: Scrubber, fingerprint: string): ErrorEvent {
    const { failure, request } = record;
    const { level, rule } = failure;
    const event = {
      error: asThrown(record.chain[0].value),
      problem: toProblem(record),
      level,
      rule,
      fingerprint,
      request,
      partial: record.kind === 'partial',
      context: attempt('context', record.faults, () => redactedContext(record, scrubber)),
    };
    let redacted: Error | undefined;
    const get = (): Error => {
      redacted ??= toError(redactedError(scrubber, true));
      return redacted;
    };
    return Object.defineProperty(event, 'redactedError', { get });
  }

  return (record, scrubber) => {
    const { failure, faults, request } = record;
    if (hooks.length === 0 && faults.length === 0 && !writer.wants(failure.level, request)) return false;
    const call = attempt('upstream', faults, () => inspectCall(scrubber.errors.chain.errors, redactor.withhold));
    const fingerprint =
      attempt('fingerprint', faults, () => fingerprintFor(record, scrubber, call)) ?? hash(failure.code);
    if (context && request?.native !== undefined) {
      record.requestContext = attempt('context', faults, () => context(request.native));
    }
    for (const part of contextParts(record)) scrubber.errors.add(part);
    if (hooks.length > 0) {
      const onRejection = (reason: unknown): void => writer.writeLateFault(record, scrubber, reason);
      callHooks(hooks, toEvent(record, scrubber, fingerprint), faults, onRejection);
    }
    return writer.write({ record, scrubber, fingerprint, call });
  };
}
