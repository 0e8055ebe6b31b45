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
import type { StormLimits } from './log/limits.js';
import { createStormLimits } from './log/limits.js';
import { Recorders, unlessRecorded } from './log/recording.js';
import { createReporter } from './log/reporter.js';
import { activeTraceId } from './log/trace.js';
import type { CoveredByRules, Rule } from './match/rule.js';
import {
  checkHandlerOptions,
  derivedOptions,
  type ErrorHandlerOptions,
  type Settings,
  sharedLimits,
  toSettings,
} from './options.js';
import { toPartialProblem, toResponse } from './problem/body.js';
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
   * Logs a failure that is only a part of a response, such as one item of a batch, and returns the problem that a client
   * may see. `request` comes from your adapter's `requestInfo`. It never throws.
   *
   * @example errors.capture(error, { request: requestInfo(req), context: { item: 3 } })
   */
  capture(
    thrown: unknown,
    options?: { readonly request?: RequestInfo | undefined; readonly context?: object | undefined },
  ): Problem;
  /**
   * Returns a handler for a module, a route or a test. Its rules come before this handler's, and it covers both lists.
   * It has this handler's other options, except those that you give it. The two share their storm limits, unless it has its
   * own logger or limit.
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

/** What a handler shares with all that are made from it. */
interface Family {
  /** Its stack shows who called `createErrorHandler`. */
  readonly marker: Error;
  /** One of them has `streamErrors`. Any request may reach that one, so the adapters must follow what each response writes. */
  endsStreams: boolean;
}

/** What a derived handler takes from its parent, besides the options. */
interface Inherited {
  readonly limits: Partial<StormLimits>;
  readonly recorders: Recorders;
}

interface Internals {
  readonly settings: Settings;
  /** It was made by `with`. */
  readonly isDerived: boolean;
  readonly family: Family;
  readonly recorders: Recorders;
  /** `report`, at `fatal` whatever the error means. It returns the log's `err`, and whether a logger took the line. */
  crash(thrown: unknown, context: object): { err: object; isLogged: boolean };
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
  return handlerFor(options, { marker: new Error(), endsStreams: false });
}

function handlerFor(options: ErrorHandlerOptions, family: Family, inherited?: Inherited): ErrorHandler<never> {
  const settings = toSettings(options, family.marker);
  family.endsStreams ||= settings.streamErrors !== false;
  const limits = createStormLimits(settings, inherited?.limits);
  const classify = createClassifier(settings);
  const recorders = new Recorders(inherited?.recorders);
  const log = unlessRecorded(createReporter(settings, limits), settings, recorders);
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
    kind: FailureRecord['kind'],
    givenContext?: unknown,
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
      // The server may have started a trace of its own instead of continuing the caller's.
      traceId: ids?.traceId || sharesTraceId ? (activeTraceId() ?? ids?.traceId) : undefined,
      request,
      kind,
      givenContext,
      debug: settings.debug
        ? attempt('debug', faults, () => redactedError(scrubber, failure.status >= 500))
        : undefined,
      faults,
    };
    return [record, scrubber];
  }

  const errors: ErrorHandler<never> = {
    handle(thrown, request) {
      const [record, scrubber] = open(thrown, request, 'response');
      const response = toResponse(record, scrubber, settings);
      log(record, scrubber);
      return response;
    },
    capture(thrown, given) {
      const [record, scrubber] = open(thrown, given?.request, 'partial', given?.context);
      const problem = toPartialProblem(record, scrubber, settings);
      log(record, scrubber);
      return problem;
    },
    classify(thrown) {
      const chain = chainOf(thrown, settings.app);
      return withRetry(decide(chain, new Scrubber(chain, undefined, settings.redactor), []), chain);
    },
    with(own) {
      checkHandlerOptions('errors.with', own);
      return handlerFor(derivedOptions(options, own), family, {
        limits: sharedLimits(limits, options, own),
        recorders,
      });
    },
    report: (thrown, context) => void log(...open(thrown, undefined, 'report', context)),
  };
  const internals: Internals = {
    settings,
    family,
    recorders,
    isDerived: inherited !== undefined,
    redactedError: (thrown, request) =>
      toError(redactedError(new Scrubber(chainOf(thrown, settings.app), request, settings.redactor), true)),
    crash(thrown, context) {
      const [record, scrubber] = open(thrown, undefined, 'report', context);
      const isLogged = log({ ...record, failure: { ...record.failure, level: 'fatal' } }, scrubber);
      return { err: redactedError(scrubber, true), isLogged };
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

/** Whether an adapter must follow what this handler's responses write. It is asked on every request. */
export const endsStreams = (errors: ErrorHandler): boolean =>
  (read(errors, INTERNALS) as Internals | undefined)?.family.endsStreams === true;
