import type { ErrorResponse } from '../../src/errors/problem.js';
import type { RequestInfo } from '../../src/errors/request.js';
import type { ErrorHandler } from '../../src/handler.js';
import { endsStreams, internalsOf } from '../../src/handler.js';
import { extendableType, hasRecords, isEventStream, StreamPosition } from '../../src/http/streams.js';
import { bodyClosed, canObserveStreams } from './internals.js';

// A body can fail after its Response has been returned. This is how Hono and the fetch hosts hear of that.

/** What the client has already been sent. */
export type SentHead = Pick<RequestInfo, 'sentStatus' | 'streamType'>;

type OnFailure = (error: unknown, sent: SentHead) => ErrorResponse;

export const sentHeadOf = ({ status, headers }: Response): SentHead => ({
  sentStatus: status,
  streamType: extendableType((name) => headers.get(name)),
});

const saysItIsStreamed = ({ headers }: Response): boolean =>
  headers.has('transfer-encoding') || hasRecords(headers.get('content-type') ?? '');

/** On Node, a body that was made from a string or a file is a byte stream. One that the app generates almost never is. */
function isByteStream(body: ReadableStream | null): boolean {
  try {
    body?.getReader({ mode: 'byob' }).releaseLock();
    return true;
  } catch {
    return false;
  }
}

/** On Hono, each middleware returns the response again. */
const relayed = new WeakSet<object>();

/** Passes a body on. If it fails, the copy ends with the chunk from `streamErrors`, or else it fails too. */
function relay(body: ReadableStream, sent: SentHead, onFailure: OnFailure): ReadableStream {
  const reader = body.getReader();
  const position = new StreamPosition();
  let reading: Promise<void> | undefined;

  async function passChunk(controller: ReadableStreamDefaultController): Promise<void> {
    const { done, value } = await reader.read();
    if (done) return controller.close();
    position.note(value);
    controller.enqueue(value);
  }

  async function finish(controller: ReadableStreamDefaultController, error: unknown): Promise<void> {
    const { lastChunk } = onFailure(error, sent);
    await reading; // A chunk that was read just before the failure goes first.
    if (lastChunk === undefined || !position.isBetweenRecords(sent.streamType ?? '')) return controller.error(error);
    controller.enqueue(new TextEncoder().encode(lastChunk));
    controller.close();
  }

  // `finish` reports a failed read. Anything else that fails here says only that the client has cancelled the copy.
  const ignore = (): void => {};
  const copy = new ReadableStream(
    {
      start(controller): void {
        reader.closed.catch((error) => finish(controller, error)).catch(ignore);
      },
      pull(controller): Promise<void> {
        reading = passChunk(controller).catch(ignore);
        return reading;
      },
      cancel: (reason) => reader.cancel(reason),
    },
    { highWaterMark: 0 },
  );
  relayed.add(copy);
  return copy;
}

/**
 * Whether a body's failure can be heard without relaying it. Bun and workerd tell only the reader of a stream. Deno does
 * tell, but a string loses its length there if both the body and the headers are read, and `streamErrors` needs the headers.
 */
const isObservable = (errors: ErrorHandler): boolean =>
  canObserveStreams() && !(endsStreams(errors) && 'Deno' in globalThis);

/** Whether `streamErrors` may end this body. A relayed string or file would lose its length, so it must be a stream. */
function mayGetLastChunk(response: Response, errors: ErrorHandler): boolean {
  if (!endsStreams(errors) || !bodyClosed(response)) return false;
  const type = sentHeadOf(response).streamType;
  if (type === undefined) return false;
  const { streamErrors } = internalsOf(errors, 'streamErrors').settings;
  if (typeof streamErrors !== 'function') return streamErrors && isEventStream(type);
  return saysItIsStreamed(response) || !isByteStream(response.body);
}

/** Reports a body that fails after its response was returned, and returns the response to send. */
export function watchBody(response: Response, errors: ErrorHandler, onFailure: OnFailure): Response {
  const observes = isObservable(errors);
  const needsRelay = observes ? mayGetLastChunk(response, errors) : saysItIsStreamed(response);
  const body = needsRelay ? response.body : null;
  if (body && relayed.has(body)) return response;
  if (body?.locked === false) return new Response(relay(body, sentHeadOf(response), onFailure), response);
  if (observes) bodyClosed(response)?.catch((error) => onFailure(error, { sentStatus: response.status }));
  return response;
}
