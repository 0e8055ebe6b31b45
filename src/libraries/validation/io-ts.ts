import { P } from 'ts-pattern';
import { read } from '../../support/read.js';
import { listLike } from '../guards.js';
import type { Library } from '../library.js';
import { validator } from './validator.js';

/** The list in a `Left`. The first entry of a context is the root, and a union or intersection adds its member's index. */
export const ioTs: Library = validator(listLike({ context: listLike({ key: P.string, type: {} }) }), (errors) =>
  errors.map(({ context, value, message }) => ({
    path: context
      .filter((_, at) => at > 0 && !/^(?:Union|Intersection)Type$/.test(String(read(context[at - 1]?.type, '_tag'))))
      .map(({ key }) => key),
    message: message ?? `Expected ${read(context.at(-1)?.type, 'name')}`,
    value,
  })),
);
