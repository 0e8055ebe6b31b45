import { P } from 'ts-pattern';
import type { RawIssue } from '../../problem/issues.js';
import { pointerSteps } from '../../problem/pointer.js';
import { type Validator, validator } from './validator.js';

interface ValueError {
  readonly path: string;
  readonly message: string;
  readonly value?: unknown;
}

// `Errors()` can be read only once, and an error is classified, logged and perhaps classified again.
const alreadyRead = new WeakMap<object, RawIssue[]>();

function readOnce(error: { error: ValueError; Errors?: unknown }): RawIssue[] {
  const rest = typeof error.Errors === 'function' ? [...(error.Errors() as Iterable<ValueError>)] : [];
  // The iterator is empty if the app has read it.
  const all = rest.length > 0 ? rest : [error.error];
  // A missing field comes twice, the second time for its type.
  const missing = new Set<string>();
  return all
    .filter(({ path, value }) => value !== undefined || (!missing.has(path) && missing.add(path)))
    .map(({ path, message, value }) => ({ path: pointerSteps(path), message, value }));
}

/** `Value.Assert`, `Value.Parse` and `Value.Decode`. */
export const typebox: Validator = validator(
  { error: { schema: {}, type: P.number, path: P.string, message: P.string } },
  (error) => {
    if (!alreadyRead.has(error)) alreadyRead.set(error, readOnce(error));
    return alreadyRead.get(error) as RawIssue[];
  },
);
