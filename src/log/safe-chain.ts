import type { ChainEntry, ErrorChain } from '../classify/chain.js';
import { causeOf } from '../errors/causes.js';
import type { Fields, UpstreamCall } from '../libraries/library.js';
import { withoutStatementValues } from '../redact/sql.js';
import { isObject, read, readText, typeOf } from '../support/read.js';

/** One error of a chain, reduced to what may be logged. The fingerprint and the log line are both made from it. */
export interface SafeError {
  readonly entry: ChainEntry;
  readonly type: string;
  /** Without the values that a recognised library quoted in it. Secrets in the text are not redacted yet. */
  message: string | undefined;
  readonly code: string | number | undefined;
  /** The fields that may be logged. If it is undefined, all of them may be. */
  readonly fields: Fields | undefined;
}

export interface SafeChain {
  /** The error, then its causes. */
  readonly errors: readonly [SafeError, ...SafeError[]];
  /** Why the chain ends early, if it does. */
  readonly cut: '[circular]' | '[cut: more causes]' | undefined;
}

const MAX_ERRORS = 8;
const MAX_READ = 4096;

function toSafeError(entry: ChainEntry): SafeError {
  const { value, library, meanings } = entry;
  const type = typeOf(value);
  if (!isObject(value)) {
    const message = typeof value === 'function' ? readText(value, 'name') : String(value);
    return { entry, type, message, code: undefined, fields: undefined };
  }
  const given = read(value, 'code');
  const code = typeof given === 'string' || typeof given === 'number' ? given : undefined;
  try {
    const message = library?.safeMessage?.(value as never, meanings[0]) ?? ownMessageOf(value);
    return { entry, type, message, code, fields: library?.safeFields?.(value as never) };
  } catch {
    return { entry, type, message: '[unreadable]', code, fields: {} };
  }
}

function ownMessageOf(error: object): string | undefined {
  const message = readText(error, 'message');
  return message && withoutStatementValues(message);
}

/** ``new Error(`saving failed: ${cause.message}`, { cause })`` must not bring back what was taken out of the cause. */
function removeEchoes(errors: readonly SafeError[]): void {
  for (const [depth, { entry, message: safe }] of errors.entries()) {
    const raw = depth > 0 && safe !== undefined && readText(entry.value, 'message');
    if (!raw || raw === safe) continue;
    for (const outer of errors.slice(0, depth)) {
      const at = outer.message?.slice(0, MAX_READ).indexOf(raw.slice(0, 256)) ?? -1;
      if (outer.message && at >= 0)
        outer.message = outer.message.slice(0, at) + safe + outer.message.slice(at + raw.length);
    }
  }
}

export function toSafeChain(chain: ErrorChain): SafeChain {
  const hidden = chain.findIndex(({ library }) => library?.hideCause);
  const visible = hidden < 0 ? chain : chain.slice(0, hidden + 1);
  const errors = visible.slice(0, MAX_ERRORS).map(toSafeError) as [SafeError, ...SafeError[]];
  if (errors.length > 1) removeEchoes(errors);
  if (visible.length > MAX_ERRORS) return { errors, cut: '[cut: more causes]' };
  // A short chain stops at an error that still has a cause only if that cause is already in it.
  return { errors, cut: hidden < 0 && causeOf(chain.at(-1)?.value) != null ? '[circular]' : undefined };
}

/** The call to another service that the chain is about, if there is one. */
export const callOf = ({ errors }: SafeChain): UpstreamCall | undefined =>
  errors.find(({ entry }) => entry.call)?.entry.call;
