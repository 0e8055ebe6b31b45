import { P } from 'ts-pattern';
import type { Library } from '../library.js';
import { library, messageOf } from '../library.js';

/** ioredis */
export const redis: Library = library(
  { command: { name: P.string, args: P.nonNullable } },
  {
    safeFields: (error) => ({ command: error.command.name }),
    safeMessage: (error) => messageOf(error).replace(/, with args beginning with: .*/s, ''),
  },
);
