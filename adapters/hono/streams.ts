import type { Context } from 'hono';
import type { SSEStreamingApi } from 'hono/streaming';
import type { StreamingApi } from 'hono/utils/stream';
import { type ErrorHandler, internalsOf } from '../../src/handler.js';
import { errorEvent } from '../../src/problem/last-chunk.js';
import { sentHeadOf } from '../fetch/watch-body.js';
import { failuresOf, logOnce } from './exchange.js';
import { failStream } from './internals.js';

const ignore = async (): Promise<void> => {};

/**
 * Returns the third argument for Hono's `stream`, `streamText` and `streamSSE`, which keep their errors from `onError`.
 * An event stream ends with an `error` event that holds the problem. Another is cut, unless `streamErrors` ends it.
 *
 * @example app.get('/events', (c) => streamSSE(c, sendEvents, streamErrorHandler(c, errors)));
 */
export function streamErrorHandler(
  c: Context,
  errors: ErrorHandler,
): (error: Error, stream: StreamingApi | SSEStreamingApi) => Promise<void> {
  internalsOf(errors, 'streamErrorHandler');
  return async (error, stream) => {
    const response = logOnce(errors, c, error, sentHeadOf(c.newResponse(null)));
    if ('writeSSE' in stream) {
      await stream.write(response.lastChunk ?? errorEvent(response.body));
      // Hono writes the error's own message next.
      stream.writeSSE = ignore;
      return stream.close();
    }
    // The server prints the reason without redaction, so it is not given the error itself.
    const reason = new Error('The response failed. The error is in the log.');
    failuresOf(c).passOn(reason, response);
    return failStream(stream, reason);
  };
}
