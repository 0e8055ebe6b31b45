/// <reference lib="esnext.disposable" preserve="true" />

import { type ErrorHandler, internalsOf } from '../handler.js';
import type { LogLine } from '../log/fields.js';
import type { Recorder } from '../log/recording.js';

export type { LogLine };

/** What `recordLines` returns. */
export interface Recording extends Disposable {
  /** The lines so far, at every level. You may empty it between steps. */
  readonly lines: LogLine[];
  /** Gives the lines back to the logger and the hooks. `lines` keeps what it has. */
  readonly stop: () => void;
}

/**
 * Records the log lines of a handler, and of every handler that is made from it, until `stop` is called. Meanwhile no
 * logger and no `onError` hook gets anything, and storm limits are off. The app may already be built and running.
 *
 * @example
 * using recording = recordLines(errors);
 * await app.inject('/orders/9');
 * expect(recording.lines).toMatchObject([{ level: 'warn', problem: { code: 'order_not_found' } }]);
 */
export function recordLines(errors: ErrorHandler): Recording {
  const { recorders } = internalsOf(errors, 'recordLines');
  const lines: LogLine[] = [];
  // Through JSON, so that a test sees what a log store would.
  const record: Recorder = (level, fields, msg) =>
    void lines.push(JSON.parse(JSON.stringify({ level, ...fields, msg })));
  const stop = (): void => void recorders.own.delete(record);
  recorders.own.add(record);
  // Under Jest on Node 20 there is no `Symbol.dispose`, and compilers look for this symbol instead.
  const dispose: typeof Symbol.dispose = Symbol.dispose ?? Symbol.for('Symbol.dispose');
  return { lines, stop, [dispose]: stop };
}
