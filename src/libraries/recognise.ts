import { definitionOf } from '../errors/define.js';
import { indexCandidates } from '../match/candidates.js';
import { isObject } from '../support/read.js';
import { LIBRARIES } from './index.js';
import type { BuiltInMeaning, Library, StatedResponse, UpstreamCall } from './library.js';
import { usualCall } from './upstream/call.js';
import { meaningFromEvidence } from './upstream/evidence.js';

/** What the library entries say about one value. Several can apply: `httpError(400, zodError)` matches two. */
export interface Recognition {
  /** The entry that decides what may be logged. */
  library: Library | undefined;
  readonly meanings: BuiltInMeaning[];
  stated: StatedResponse | undefined;
  call: UpstreamCall | undefined;
}

const candidatesOf = indexCandidates(LIBRARIES);

/** Matches a value against every library entry. It never throws. */
export function recognise(value: unknown): Recognition {
  const found: Recognition = { library: undefined, meanings: [], stated: undefined, call: undefined };
  if (!isObject(value) || definitionOf(value)) return found;
  for (const entry of candidatesOf(value)) {
    try {
      if (entry.matches(value)) add(found, entry, value as never);
    } catch {
      // A getter threw, or the error has only part of the library's shape.
    }
  }
  try {
    const inferred = found.meanings.length === 0 && meaningFromEvidence(value, found.library);
    if (inferred) found.meanings.push(inferred);
    if (found.meanings.some(({ rule }) => rule === 'upstream')) found.call ??= usualCall(value);
  } catch {
    // A hostile value has no meaning.
  }
  return found;
}

function add(found: Recognition, entry: Library, error: never): void {
  if (entry.safeFields) found.library ??= entry;
  found.stated ??= entry.states?.(error);
  found.call ??= entry.call?.(error);
  const meaning = entry.meaningOf(error);
  if (meaning) found.meanings.push(meaning);
}
