import type { Level } from '../errors/meaning.js';
import { LEVELS } from '../errors/meaning.js';
import { createStormLimits } from './limits.js';
import type { LogSettings, Reporter } from './reporter.js';
import { createReporter } from './reporter.js';

// For `recordLines`: while a test records a handler, its failures go to the test, and not to its logger and hooks.

export type Recorder = (level: Level, fields: object, message: string) => void;

/** The recorders of one handler. Those of its parent get its lines too. */
export class Recorders {
  readonly own: Set<Recorder> = new Set();

  constructor(private readonly parent: Recorders | undefined) {}

  get isActive(): boolean {
    return this.own.size > 0 || this.parent?.isActive === true;
  }

  write(level: Level, fields: object, message: string): void {
    for (const recorder of this.own) recorder(level, fields, message);
    this.parent?.write(level, fields, message);
  }
}

/** It writes at every level, calls no hook and leaves nothing out. */
function recordingReporter(settings: LogSettings, recorders: Recorders): Reporter {
  const methods = LEVELS.map((level) => [
    level,
    (fields: object, message: string) => recorders.write(level, fields, message),
  ]);
  const unlimited = { stacksPerMinute: Number.POSITIVE_INFINITY, linesPerMinute: Number.POSITIVE_INFINITY };
  return createReporter(
    { ...settings, ...unlimited, hooks: [], logger: Object.fromEntries(methods) },
    createStormLimits(unlimited),
  );
}

/** Returns a reporter that is `usual`, except while the handler is being recorded. */
export function unlessRecorded(usual: Reporter, settings: LogSettings, recorders: Recorders): Reporter {
  let recording: Reporter | undefined;
  return (record, scrubber) => {
    if (!recorders.isActive) return usual(record, scrubber);
    recording ??= recordingReporter(settings, recorders);
    recording(record, scrubber);
    // No logger has the line, so a crash must still be printed.
    return false;
  };
}
