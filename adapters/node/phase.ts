import type { ServerResponse } from 'node:http';
import { isEndUnknown } from './ending.js';

// What a failure can still do to a response. Every failure is logged at once, and the phase decides only what is written.

export type Phase = 'open' | 'held' | 'unsure' | 'started' | 'streaming' | 'answered' | 'ended';

/** What the framework's adapter knows of a response, beyond Node's own flags. */
export interface ReplyState {
  /** The app has finished its reply, although middleware may not have let it out yet. */
  readonly isReplied: boolean;
  /** A problem has been handed to the framework or to middleware. */
  readonly isAnswering: boolean;
  readonly isPiped: boolean;
  /** The `streamErrors` option has given a last chunk, and the body is at a place where one can follow. */
  readonly takesLastChunk: boolean;
}

export function phaseOf(res: ServerResponse, { isReplied, isAnswering, isPiped, takesLastChunk }: ReplyState): Phase {
  if (res.writableEnded) return 'ended';
  if (isAnswering) return 'answered';
  if (isReplied) return 'held';
  if (!res.headersSent) return 'open';
  // Middleware has replaced `end` where we could not see it, so it may be holding the end of the reply back.
  if (!isPiped && isEndUnknown(res)) return 'unsure';
  return takesLastChunk ? 'streaming' : 'started';
}

/** The things that can be done to a response about one failure. */
export interface Writes {
  sendProblem(): void;
  /** Closes the connection, so that the client cannot take half a reply for a whole one. */
  cut(): void;
  /** Ends the body with the chunk that holds the problem. */
  endStream(): void;
  /** Makes the response ignore what the app writes from now on. */
  blockWrites(): void;
  /** If the response then never ends, it gets the problem or is cut, whichever is still possible. */
  wait(): void;
}

/** What is written in each phase. */
export const WRITES: Readonly<Record<Phase, readonly (keyof Writes)[]>> = {
  /** Nothing is written yet. */
  open: ['sendProblem'],
  /** `end` was called, but middleware is holding it back. The failure may be the very reason why it never lets go. */
  held: ['wait'],
  /** The head is out, and the rest may be complete. If it is not, the app must not complete it while we wait. */
  unsure: ['blockWrites', 'wait'],
  /** The head is out, and the rest is not complete. */
  started: ['cut'],
  /** The head is out, the body is between two records, and `streamErrors` has given a last chunk. */
  streaming: ['endStream'],
  /** A problem is on its way, and the client gets that one. */
  answered: ['wait'],
  /** The response is complete. */
  ended: [],
};
