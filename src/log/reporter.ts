import { attempt, type Fault } from '../errors/fault.js';
import { isThenable } from '../errors/read.js';
import type { Failure } from '../match/failure.js';
import type { ErrorEvent, Settings } from '../options.js';
import { type Particulars, toProblem } from '../problem/body.js';
import type { RequestInfo } from '../request.js';
import { fingerprintOf } from './fingerprint.js';
import { type Incident, redactedError } from './record.js';
import { createSampler, READ_IN_FULL } from './sampling.js';
import { readStory } from './story.js';
import { createWriter } from './writer.js';

export interface Occurrence {
  readonly thrown: unknown;
  readonly failure: Failure;
  readonly particulars: Particulars;
  readonly faults: Fault[];
  readonly request?: RequestInfo | undefined;
  readonly context?: unknown;
}

/** Returns the function that tells the hooks and the log of a failure. It never throws. */
export function createReporter(settings: Settings): (occurrence: Occurrence) => void {
  const { hooks, isSecret, context: contextOf } = settings;
  const writer = createWriter(settings);
  // A line that keeps its stack must have that stack's own fingerprint.
  const sampler = settings.stacksPerMinute < READ_IN_FULL ? createSampler() : undefined;

  function tellHooks(incident: Incident, error: unknown, faults: Fault[]): void {
    const { failure, particulars, fingerprint, request, story } = incident;
    const event: ErrorEvent = {
      error,
      problem: toProblem(failure, particulars),
      level: failure.level,
      rule: failure.rule,
      fingerprint,
      request,
    };
    Object.defineProperty(event, 'redacted', { value: () => redactedError(story, isSecret, true) });
    for (const hook of hooks) {
      try {
        const result = hook(event);
        if (isThenable(result)) result.then(undefined, (rejection) => writer.writeLateFault(incident, rejection));
      } catch (thrown) {
        faults.push({ during: 'onError', error: thrown });
      }
    }
  }

  return ({ thrown, failure, particulars, faults, request, context }) => {
    if (hooks.length === 0 && faults.length === 0 && !writer.wants(failure.level, request)) return;
    const native = request?.native;
    const story = readStory(thrown, failure);
    const incident: Incident = {
      failure,
      particulars,
      story,
      fingerprint: fingerprintOf(failure, story, request?.route, sampler),
      request,
      contexts: [
        contextOf && native !== undefined ? attempt('context', faults, () => contextOf(native)) : undefined,
        failure.context,
        context,
      ],
      faults,
    };
    if (hooks.length > 0) tellHooks(incident, thrown, faults);
    writer.write(incident);
  };
}
