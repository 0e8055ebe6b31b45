import type { FailureRecord } from '../classify/record.js';
import { asThrown } from '../errors/causes.js';
import type { RequestInfo } from '../errors/request.js';
import { pathOf } from '../errors/request.js';

/** The second argument of `extend`, `format`, `localize` and `html`. */
export interface ProblemSource {
  /** The value that was thrown, as it was. It is not redacted. */
  readonly error: unknown;
  /** It is absent if `handle` was given none. */
  readonly request: SourceRequest | undefined;
}

interface SourceRequest extends Omit<RequestInfo, 'headers'> {
  /** The URL without its scheme, host and query string, on every host. */
  readonly path: string;
  /** A plain object with lower-case names, on every host. */
  readonly headers: Readonly<Record<string, string | undefined>>;
}

export function sourceOf({ chain, request }: FailureRecord): ProblemSource {
  const given = request?.headers ?? {};
  const entries = Symbol.iterator in given ? [...(given as Iterable<[string, string]>)] : Object.entries(given);
  const headers = Object.fromEntries(
    entries.map(([name, value]) => [name, Array.isArray(value) ? value.join(', ') : value]),
  );
  return { error: asThrown(chain[0].value), request: request && { ...request, path: pathOf(request.url), headers } };
}
