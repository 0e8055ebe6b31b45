import { synchronous } from '../errors/fault.js';
import type { Problem } from '../errors/problem.js';
import { isEventStream } from '../http/streams.js';

export type StreamErrors =
  boolean | ((problem: Problem, stream: { readonly contentType: string }) => string | undefined);

/** JSON has no line break in it, so text from an error cannot start another event. */
export const errorEvent = (json: string): string => `event: error\ndata: ${json}\n\n`;

/**
 * The chunk that ends a stream which has failed, or undefined if the connection must be cut. `body` is the JSON that a
 * whole response would have had. It throws if the option's function does.
 */
export function lastChunkFor(
  problem: Problem,
  body: string,
  contentType: string,
  option: StreamErrors,
): string | undefined {
  if (typeof option !== 'function') {
    return option && isEventStream(contentType) ? errorEvent(body) : undefined;
  }
  const chunk = synchronous(option(problem, { contentType }));
  if (chunk != null && typeof chunk !== 'string') throw new TypeError('It must return a string or nothing.');
  // An empty chunk would make half a reply look whole.
  return chunk || undefined;
}
