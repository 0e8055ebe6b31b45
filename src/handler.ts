import { attempt, type Fault } from './errors/fault.js';
import { read } from './errors/read.js';
import { checkValue } from './errors/setup.js';
import { redactedError } from './log/record.js';
import { createReporter } from './log/reporter.js';
import { readStory } from './log/story.js';
import { createClassifier } from './match/classifier.js';
import type { Failure } from './match/failure.js';
import type { CoveredByRules, Rule } from './match/rule.js';
import { type ErrorHandlerOptions, type Settings, toSettings } from './options.js';
import { type ErrorResponse, particularsOf, toResponse } from './problem/body.js';
import { idsOf, type RequestInfo } from './request.js';

/**
 * What `createErrorHandler` returns. Let it infer its type: annotated as `ErrorHandler`, it no longer tells the
 * compiler which errors its rules cover.
 */
export interface ErrorHandler<Covered = unknown> {
  /** Logs the failure once and returns the response to write. It never throws. */
  handle(thrown: unknown, request?: RequestInfo): ErrorResponse;
  /** What `handle` would decide, with no log line and no hooks: for unit tests, and for "why did it answer that?". */
  classify(thrown: unknown): Failure;
  /** Logs a failure that has no response: in a job, on a queue, or after the reply. */
  report(thrown: unknown, context?: object): void;
  /** For the compiler alone. */
  readonly '~covered'?: [Covered];
}

interface Internals {
  readonly settings: Settings;
  /** `report`, at `fatal` whatever the error means. */
  crash(thrown: unknown, context: object): void;
}

const INTERNALS = Symbol.for('errmatch.internals');

/**
 * Makes the one handler of an app. It works with no options; a wrong one throws here, at start-up.
 *
 * @example
 * const errors = createErrorHandler({ rules: [...databaseRules] });
 * registerErrorHandler(app, errors);
 */
export function createErrorHandler<const Rules extends readonly Rule[] = []>(
  options: ErrorHandlerOptions<Rules> = {},
): ErrorHandler<CoveredByRules<Rules[number]>> {
  const settings = toSettings(options);
  const classify = createClassifier(settings);
  const tell = createReporter(settings);

  function handle(thrown: unknown, request?: RequestInfo): ErrorResponse {
    const faults: Fault[] = [];
    const failure = classify(thrown, faults, request?.presetStatus);
    const ids = request && attempt('request', faults, () => idsOf(request, settings.requestIdHeader));
    const debug = settings.debug
      ? redactedError(readStory(thrown), settings.isSecret, failure.status >= 500)
      : undefined;
    const particulars = particularsOf(ids, debug);
    const response = toResponse(failure, particulars, settings.format, faults);
    tell({ thrown, failure, particulars, faults, request });
    return response;
  }

  function report(thrown: unknown, context: unknown, override?: Partial<Failure>): void {
    const faults: Fault[] = [];
    const failure = { ...classify(thrown, faults), ...override };
    tell({ thrown, failure, particulars: particularsOf(), faults, context });
  }

  const errors: ErrorHandler<never> = {
    handle,
    classify(thrown) {
      const { unrecognised: _, ...failure } = classify(thrown, []);
      return failure;
    },
    report: (thrown, context) => report(thrown, context),
  };
  const internals: Internals = { settings, crash: (thrown, context) => report(thrown, context, { level: 'fatal' }) };
  return Object.defineProperty(errors, INTERNALS, { value: internals, enumerable: true });
}

/** What the adapters and the optional parts need of a handler. It throws, naming `where`, if given something else. */
export function internalsOf(errors: ErrorHandler, where: string): Internals {
  checkValue(where, 'errors', errors, [
    (value) => read(value, INTERNALS) !== undefined,
    'what createErrorHandler() returned',
  ]);
  return read(errors, INTERNALS) as Internals;
}
