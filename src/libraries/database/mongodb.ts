import { like } from '../guards.js';
import type { Library } from '../library.js';
import { library, messageOf } from '../library.js';
import { ALREADY_EXISTS, BUSY } from './meanings.js';

const DUPLICATE_KEY = 11000;
const WRITE_CONFLICT = 112;

/** The server prints keys, filters and documents in braces, and other values in double quotes. */
export const withoutDocuments = (error: unknown): string =>
  messageOf(error).replace(/(?:[{"]|(?<=primitive value )`).*/s, '[redacted]');

export const mongodb: Library = library(
  { name: like(/^Mongo(?!ose)\w*Error$/) },
  {
    meanings: [
      [{ code: DUPLICATE_KEY }, ALREADY_EXISTS],
      [{ code: WRITE_CONFLICT }, BUSY],
    ],
    safeFields: ['codeName', 'keyPattern'],
    safeMessage: withoutDocuments,
  },
);
