import { attempt } from '../errors/fault.js';
import { LEVELS, type Level } from '../errors/meaning.js';
import type { RequestInfo } from '../request.js';
import { defaultLogger, isEnabled, isLogger, type Logger, sinkOf, writeTo } from './logger.js';
import { type Incident, redactedError, toRecord } from './record.js';
import type { KeyTest } from './secret-keys.js';
import { createStackLimiter } from './storms.js';
import { readStory } from './story.js';

interface WriterSettings {
  readonly logger: Logger | undefined;
  readonly stacksPerMinute: number;
  readonly isSecret: KeyTest;
}

/** A bug in the handler's own set-up must not hide in a line that nobody sees. */
function levelOf({ failure: { level }, faults }: Incident): Level {
  return faults.length > 0 && LEVELS.indexOf(level) < LEVELS.indexOf('warn') ? 'warn' : level;
}

interface Writer {
  /** Whether a line at this level would be written, so that the work of making one can be skipped. */
  wants(level: Level, request: RequestInfo | undefined): boolean;
  write(incident: Incident): void;
  /** A hook that rejects does so after the failure's line is out, so it gets one of its own. */
  writeLateFault(incident: Incident, rejection: unknown): void;
}

/** Picks the logger and writes the lines. None of its methods throws. */
export function createWriter({ logger, stacksPerMinute, isSecret }: WriterSettings): Writer {
  const mayLogStack = createStackLimiter(stacksPerMinute);
  const loggerFor = (request: RequestInfo | undefined): Logger =>
    logger ?? (isLogger(request?.log) ? request.log : defaultLogger());

  function write(incident: Incident, destination: Logger): void {
    const level = levelOf(incident);
    if (!isEnabled(destination, level)) return;
    const hasStacks = incident.failure.status >= 500 || incident.faults.length > 0;
    const stacks = level === 'fatal' || (hasStacks && mayLogStack(incident.fingerprint));
    const sink = sinkOf(destination);
    const [record, message] = toRecord(incident, sink, isSecret, stacks);
    writeTo(sink, level, record, message);
  }

  return {
    wants: (level, request) => attempt('logger', [], () => isEnabled(loggerFor(request), level)) ?? true,
    write(incident) {
      try {
        write(incident, loggerFor(incident.request));
      } catch (error) {
        // If stdout fails too there is nowhere left to say it, and the client still needs its answer.
        attempt('logger', [], () =>
          write({ ...incident, faults: [{ during: 'logger', error }, ...incident.faults] }, defaultLogger()),
        );
      }
    },
    writeLateFault({ particulars, request }, rejection) {
      attempt('logger', [], () => {
        const err = redactedError(readStory(rejection), isSecret, mayLogStack('onError'));
        writeTo(
          sinkOf(loggerFor(request)),
          'error',
          { instance: particulars.instance, err },
          'An onError hook rejected',
        );
      });
    },
  };
}
