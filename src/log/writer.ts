import type { FailureRecord } from '../classify/record.js';
import { attempt } from '../errors/fault.js';
import type { Logger } from '../errors/logger.js';
import { isLogger } from '../errors/logger.js';
import type { Level } from '../errors/meaning.js';
import { LEVELS } from '../errors/meaning.js';
import type { RequestInfo } from '../errors/request.js';
import type { UpstreamCall } from '../libraries/library.js';
import { redactedError } from '../scrub/copy.js';
import type { Scrubber } from '../scrub/scrubber.js';
import { bindingsOf } from './bindings.js';
import { defaultLogger, isTerminal } from './default-logger.js';
import { loadPino } from './lazy.js';
import type { Notice, StormLimits } from './limits.js';
import { needsPlace, needsStacks, toLine, toShortLine } from './line.js';
import { isEnabled, writeTo } from './logger.js';
import { pinoBehind } from './nest-logger.js';
import { bindsHiddenHeaders } from './pino.js';

/** What a failure's line is made from. */
export interface LineSource {
  readonly record: FailureRecord;
  readonly scrubber: Scrubber;
  readonly fingerprint: string;
  readonly call: UpstreamCall | undefined;
}

/** A bug in the handler's own set-up must not hide in a line that nobody sees. */
function levelOf({ failure: { level }, faults }: FailureRecord): Level {
  return faults.length > 0 && LEVELS.indexOf(level) < LEVELS.indexOf('warn') ? 'warn' : level;
}

/** This is a function of its own, because a closure inside `isOverLimit` would keep the whole request alive. */
function noticeOfOmitted(
  destination: Logger,
  level: Level,
  problem: { readonly status: number; readonly code: string; readonly fingerprint: string },
  bindings: string | undefined,
): Notice {
  return (linesOmitted) => {
    const message = `${problem.status} ${problem.code}: ${linesOmitted} more lines were left out`;
    const fields = { problem: { ...problem, linesOmitted } };
    attempt('logger', [], () => writeTo(destination, level, { fields, message, bindings }));
  };
}

interface Writer {
  /** Whether a line at this level would be written, so that the work of making one can be skipped. */
  wants(level: Level, request: RequestInfo | undefined): boolean;
  /** Returns whether a logger took the line. */
  write(source: LineSource): boolean;
  /** A hook that rejects does so after the failure's line is out, so it gets a line of its own. */
  writeLateFault(record: FailureRecord, scrubber: Scrubber, rejection: unknown): void;
}

/** Picks the logger and writes the lines. None of its methods throws. */
export function createWriter(logger: Logger | undefined, { mayLogStack, mayLogLine }: StormLimits): Writer {
  // Now and not at the first failure, when the process may have no file descriptor left to load it with.
  if (!logger) loadPino();

  function loggerFor(request: RequestInfo | undefined): Logger {
    const own = request?.log;
    if (logger) return pinoBehind(logger) ?? logger;
    return isLogger(own) && !bindsHiddenHeaders(own) ? own : defaultLogger();
  }

  function isOverLimit(destination: Logger, { record, scrubber, fingerprint }: LineSource, level: Level): boolean {
    if (!mayLogLine || level === 'fatal') return false;
    const { request, failure, faults } = record;
    const { status, code } = failure;
    // A 4xx has one fingerprint on all routes, and a callback's fault has none of its own.
    const key = `${fingerprint}|${status < 500 ? request?.route : ''}|${faults[0]?.during}`;
    return !mayLogLine(key, () =>
      noticeOfOmitted(destination, level, { status, code, fingerprint }, bindingsOf(destination, scrubber).json),
    );
  }

  function write(destination: Logger, source: LineSource): boolean {
    const { record, scrubber, fingerprint, call } = source;
    const level = levelOf(record);
    if (!isEnabled(destination, level) || isOverLimit(destination, source, level)) return false;
    const wantsStacks = needsStacks(record) || needsPlace(record) || record.faults.length > 0;
    const stacks = level === 'fatal' || (wantsStacks && (isTerminal(destination) || mayLogStack(fingerprint)));
    const bindings = bindingsOf(destination, scrubber);
    const line = attempt('log', record.faults, () => toLine(record, scrubber, { fingerprint, call, stacks, bindings }));
    writeTo(destination, level, line ?? toShortLine(record, fingerprint, bindings));
    return true;
  }

  return {
    wants: (level, request) => attempt('logger', [], () => isEnabled(loggerFor(request), level)) ?? true,
    write(source) {
      const { record } = source;
      try {
        return write(loggerFor(record.request), source);
      } catch (error) {
        record.faults.unshift({ during: 'logger', error });
        // If stdout fails too, there is nowhere left to report it, and the client still needs its answer.
        return attempt('logger', [], () => write(defaultLogger(), source)) ?? false;
      }
    },
    writeLateFault({ instance, request }, scrubber, rejection) {
      attempt('logger', [], () => {
        const err = redactedError(scrubber, mayLogStack('onError'), scrubber.errors.chainAt(rejection));
        const destination = loggerFor(request);
        const bindings = bindingsOf(destination, scrubber).json;
        writeTo(destination, 'error', { fields: { instance, err }, message: 'An onError hook rejected', bindings });
      });
    },
  };
}
