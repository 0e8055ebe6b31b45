import type { ErrorChain } from './classify/chain.js';
import { chainOf, withStatedBody } from './classify/chain.js';
import { createClassifier } from './classify/classifier.js';
import { isCausedByLeaving } from './classify/departure.js';
import type { FailureRecord } from './classify/record.js';
import { withRetry } from './classify/retry.js';
import { ClientGone } from './errors/built-in.js';
import type { Decision, Failure } from './errors/failure.js';
import { attempt, type Fault } from './errors/fault.js';
import type { ErrorResponse, Problem } from './errors/problem.js';
import type { Preset } from './errors/request.js';
import { checkedRequest, idsOf, type RequestInfo } from './errors/request.js';
import { toError } from './log/hooks.js';
import { createReporter } from './log/reporter.js';
import { activeTraceId } from './log/trace.js';
import type { CoveredByRules, Rule } from './match/rule.js';
import { checkHandlerOptions, derivedOptions, type ErrorHandlerOptions, type Settings, toSettings } from './options.js';
import { toResponse } from './problem/body.js';
import { redactedError } from './scrub/copy.js';
import { scrubFailure } from './scrub/response.js';
import { Scrubber } from './scrub/scrubber.js';
import { checkValue } from './support/checks.js';
import { read } from './support/read.js';
import { randomUUID } from './support/runtime.js';

/**
 * What `createErrorHandler` returns. Let it infer its type: annotated as `ErrorHandler`, it no longer tells the
 * compiler which errors its rules cover.
 */
export interface ErrorHandler<Covered = unknown> {
  /** Logs the failure once and returns the response to write. `problem` is the body as an object, before `format`. It never throws. */
  handle(thrown: unknown, request?: RequestInfo): ErrorResponse & { readonly problem: Problem };
  /** Returns what `handle` would decide, without logging or calling hooks. Use it in unit tests, or to see which rule matches. */
  classify(thrown: unknown): Failure;
  /** Logs a failure that has no response: in a job, on a queue, or after the reply. */
  report(thrown: unknown, context?: object): void;
  /**
   * Returns a handler for a module, a route or a test. Its rules come before this handler's, and it covers both lists.
   * It has this handler's other options, except those that you give it.
   *
   * @example const billing = errors.with({ rules: [rule(Quota, () => ({ status: 402 }))] });
   */
  with<Parent, const Rules extends readonly Rule[] = []>(
    this: { readonly '~covered'?: [Parent] },
    options: ErrorHandlerOptions<Rules>,
  ): ErrorHandler<(unknown extends Parent ? never : Parent) | CoveredByRules<Rules[number]>>;
  /** For the compiler alone. */
  readonly '~covered'?: [Covered];
}

interface Internals {
  readonly settings: Settings;
  /** It was made by `with`. */
  readonly isDerived: boolean;
  /** `report`, at `fatal` whatever the error means. It returns the log's `err`. */
  crash(thrown: unknown, context: object): object;
  /** The thrown value as the log has it, for a line that another logger writes. */
  redactedError(thrown: unknown, request?: RequestInfo): Error;
}

const INTERNALS = Symbol.for('errmatch.internals');

/** Marks a hook whose presence puts the id of a trace that started on this server in the body. */
export const SHARES_TRACE_ID = Symbol.for('errmatch.sharesTraceId');

/**
 * Creates an app's error handler. It works with no options. A wrong option throws here, at start-up.
 *
 * @example
 * const errors = createErrorHandler({ rules: [...databaseRules] });
 * registerErrorHandler(app, errors);
 */
export function createErrorHandler<const Rules extends readonly Rule[] = []>(
  options: ErrorHandlerOptions<Rules> = {},
): ErrorHandler<CoveredByRules<Rules[number]>> {
  checkHandlerOptions('createErrorHandler', options);
  return handlerFor(options, new Error());
}

function handlerFor(options: ErrorHandlerOptions, marker: Error, isDerived = false): ErrorHandler<never> {
  const settings = toSettings(options, marker);
  const classify = createClassifier(settings);
  const log = createReporter(settings);
  const sharesTraceId = settings.hooks.some((hook) => SHARES_TRACE_ID in hook);

  /** What the error means, in words that the client may see. Words that cannot be checked are left out. */
  function decide(chain: ErrorChain, scrubber: Scrubber, faults: Fault[], preset?: Preset): Decision {
    const failure = classify(chain, faults, preset);
    return (
      attempt('response', faults, () => scrubFailure(failure, scrubber)) ?? { ...failure, detail: undefined, data: {} }
    );
  }

  /** Classifies a thrown value, and makes the scrubber that all text about it goes through. */
  function open(
    thrown: unknown,
    given: RequestInfo | undefined,
    reported?: { context: unknown },
  ): [FailureRecord, Scrubber] {
    const faults: Fault[] = [];
    const request = given && attempt('request', faults, () => checkedRequest(given));
    const error = isCausedByLeaving(thrown, request?.signal) ? new ClientGone({ cause: thrown }) : thrown;
    const chain = withStatedBody(chainOf(error, settings.app), request?.statedBody);
    const scrubber = new Scrubber(chain, request, settings.redactor);
    const failure = decide(chain, scrubber, faults, request?.preset);
    const ids = request && attempt('request', faults, () => idsOf(request, settings.requestIdHeader));
    const record = {
      chain,
      failure,
      instance: `urn:uuid:${randomUUID()}`,
      requestId: ids?.requestId,
      traceId: ids?.traceId ?? (sharesTraceId ? activeTraceId() : undefined),
      request,
      isReported: reported !== undefined,
      context: reported?.context,
      debug: settings.debug
        ? attempt('debug', faults, () => redactedError(scrubber, failure.status >= 500))
        : undefined,
      faults,
    };
    return [record, scrubber];
  }

  const errors: ErrorHandler<never> = {
    handle(thrown, request) {
      const [record, scrubber] = open(thrown, request);
      const response = toResponse(record, scrubber, settings);
      log(record, scrubber);
      return response;
    },
    classify(thrown) {
      const chain = chainOf(thrown, settings.app);
      return withRetry(decide(chain, new Scrubber(chain, undefined, settings.redactor), []), chain);
    },
    with(own) {
      checkHandlerOptions('errors.with', own);
      return handlerFor(derivedOptions(options, own), marker, true);
    },
    report: (thrown, context) => log(...open(thrown, undefined, { context })),
  };
  const internals: Internals = {
    settings,
    isDerived,
    redactedError: (thrown, request) =>
      toError(redactedError(new Scrubber(chainOf(thrown, settings.app), request, settings.redactor), true)),
    crash(thrown, context) {
      const [record, scrubber] = open(thrown, undefined, { context });
      log({ ...record, failure: { ...record.failure, level: 'fatal' } }, scrubber);
      return redactedError(scrubber, true);
    },
  };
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
