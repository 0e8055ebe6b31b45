import { memoize } from '../support/memoize.js';
import type { KeyTest } from './keys.js';
import { createKeyTest } from './keys.js';
import { withoutValues } from './message.js';
import { REDACTED } from './placeholder.js';
import { redactText } from './text.js';

/** Finds secrets by their keys and in text. Each handler has its own, because of the `redact` option. */
export interface Redactor {
  readonly isSecret: KeyTest;
  text(text: string): string;
}

export function createRedactor(furtherKeys: readonly string[]): Redactor {
  const isSecret = createKeyTest(furtherKeys);
  // Keys and short messages recur. Without this cache, a bug on Fastify costs 15% more.
  const isClean = memoize((text) => redactText(text, isSecret) === text);
  return { isSecret, text: (text) => (text.length <= 256 && isClean(text) ? text : redactText(text, isSecret)) };
}

/** The same redactor for one request, which also takes out these values wherever they appear. */
export const alsoRedacting = (redactor: Redactor, values: readonly string[]): Redactor =>
  values.length === 0
    ? redactor
    : {
        isSecret: redactor.isSecret,
        text: (text) => (values.includes(text) ? REDACTED : redactor.text(withoutValues(text, values))),
      };
