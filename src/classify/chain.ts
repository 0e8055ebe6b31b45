import { causesOf } from '../errors/causes.js';
import type { Definition } from '../errors/define.js';
import { definitionOf } from '../errors/define.js';
import type { BuiltInMeaning } from '../libraries/library.js';
import type { Recognition } from '../libraries/recognise.js';
import { recognise } from '../libraries/recognise.js';
import { isObject } from '../support/read.js';

/** One error of a chain, with what is known about it. */
export interface ChainEntry extends Readonly<Recognition> {
  readonly value: unknown;
  /** Set if it is a defined error. */
  readonly definition: Definition | undefined;
}

/** A thrown value, then its causes. It is read once, and used by classification and by the log. */
export type ErrorChain = readonly [thrown: ChainEntry, ...causes: ChainEntry[]];

export function entryFor(value: unknown): ChainEntry {
  const { library, meanings, stated, call } = recognise(value);
  return { value, definition: isObject(value) ? definitionOf(value) : undefined, library, meanings, stated, call };
}

export const chainOf = (thrown: unknown): ErrorChain => [entryFor(thrown), ...causesOf(thrown).map(entryFor)];

export const meaningUnder = (rule: string, { meanings }: ChainEntry): BuiltInMeaning | undefined =>
  meanings.find((meaning) => meaning.rule === rule);
