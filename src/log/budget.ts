import { remember } from '../errors/remember.js';
import { NEEDS_NO_ESCAPE } from '../problem/json.js';
import type { KeyTest } from './secret-keys.js';
import { isInert, redactText, startOf } from './secret-text.js';

const CUT = '…[cut]';

/** What a string costs beyond its characters: quotes, a comma, and a short key. */
const OVERHEAD = 12;

const SHORT = 64;
const PLENTY = 12_000;
/** `\u0001` */
const WORST_BYTES = 6;

const bytesOf = (text: string): number =>
  NEEDS_NO_ESCAPE.test(text) ? text.length : Buffer.byteLength(JSON.stringify(text)) - 2;

const isInertKey = remember(isInert);

/** A storm repeats its messages. Only those that held no secret are remembered. */
const redactorFor = remember((isSecret: KeyTest) =>
  remember(
    (text: string) => redactText(text, isSecret),
    (text, redacted) => redacted === text,
  ),
);

/** The bytes that one log line may still take. Every string that goes into the line passes through here. */
export class Budget {
  constructor(
    public left: number,
    readonly isSecret: KeyTest,
  ) {}

  /** The text, redacted and cut to `limit` bytes of JSON. Only the part that could be kept is read. */
  text(text: string, limit: number): string {
    return text.length <= Math.min(limit, this.left) && isInert(text) ? this.take(text) : this.redact(text, limit);
  }

  /** As `text`, for an object's keys, which recur. */
  key(key: string, limit: number): string {
    return key.length <= Math.min(limit, this.left) && isInertKey(key) ? this.take(key) : this.redact(key, limit);
  }

  private take(inert: string): string {
    this.left -= inert.length + OVERHEAD;
    return inert;
  }

  private redact(text: string, limit: number): string {
    const redacted = redactorFor(this.isSecret)(startOf(text, limit));
    return this.fit(text.length > limit ? redacted + CUT : redacted, limit + CUT.length);
  }

  /** The text cut to `limit` bytes of JSON, for what cannot hold a secret. */
  fit(text: string, limit: number): string {
    // While there is plenty left, a short text is charged the most that it could take instead of being measured.
    if (text.length <= Math.min(limit, SHORT) && this.left > PLENTY) {
      this.left -= text.length * WORST_BYTES + OVERHEAD;
      return text;
    }
    const room = Math.max(0, Math.min(limit, this.left));
    let kept = text.length > room ? text.slice(0, room) : text;
    let bytes = bytesOf(kept);
    while (bytes > room) {
      kept = kept.slice(0, Math.floor((kept.length * room) / bytes));
      bytes = bytesOf(kept);
    }
    this.left -= bytes + OVERHEAD;
    if (kept.length === text.length) return text;
    this.left -= CUT.length + 2;
    return kept.replace(/…(?:\[c?u?t?)?$/, '') + CUT;
  }

  /** Runs `write` with at most `bytes` of what is left, so that one part of the line cannot starve the others. */
  share<T>(bytes: number, write: () => T): T {
    const held = Math.max(0, this.left - bytes);
    this.left -= held;
    const written = write();
    this.left += held;
    return written;
  }
}
