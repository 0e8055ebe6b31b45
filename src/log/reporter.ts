import type { FailureRecord } from '../classify/record.js';
import { attempt } from '../errors/fault.js';
import type { Logger } from '../errors/logger.js';
import type { UpstreamCall } from '../libraries/library.js';
import { inspectCall } from '../scrub/inspect-call.js';
import type { Scrubber } from '../scrub/scrubber.js';
import { isThenable } from '../support/read.js';
import { hash } from '../support/text.js';
import type { Redactor } from '../text/redactor.js';
import { redactedFaults, toEvent } from './event.js';
import { fingerprintOf } from './fingerprint.js';
import type { Hook } from './hooks.js';
import type { LimitSettings, StormLimits } from './limits.js';
import { contextParts } from './line.js';
import { createSampler, READ_IN_FULL } from './sampling.js';
import type { LineSource } from './writer.js';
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

  /** Calls each hook. One that throws is added to `faults`, and one that rejects gets a line of its own. */
  function callHooks(source: LineSource): void {
    const { record, scrubber } = source;
    const event = toEvent(source);
    for (const hook of hooks) {
      try {
        const result = hook(event);
        if (!isThenable(result)) continue;
        const settled = result.then(undefined, (reason) => writer.writeLateFault(record, scrubber, reason));
        // A serverless host drops the work that is pending when it has responded, unless it is told to wait.
        record.request?.waitUntil?.(Promise.resolve(settled));
      } catch (error) {
        record.faults.push({ during: 'onError', error });
        event.faults = redactedFaults(record, scrubber);
      }
    }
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
    const source = { record, scrubber, fingerprint, call };
    if (hooks.length > 0) callHooks(source);
    return writer.write(source);
  };
}
