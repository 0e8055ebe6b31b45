import { pick } from '../../support/read.js';
import { like, oneOf } from '../guards.js';
import type { Library } from '../library.js';
import { library } from '../library.js';
import { ALREADY_EXISTS, BUSY, RECORD_NOT_FOUND, REFERENCE_CONFLICT } from './meanings.js';

// A message starts with the call and its arguments. The reason is its last paragraph.
function reasonOf(message: unknown): string {
  const text = String(message).slice(-2000).trim();
  const reason = text.slice(text.lastIndexOf('\n\n') + 1).trim();
  return reason.replace(/(Message: |(?:provided|[Tt]he) value |["'{]).*/s, '$1[redacted]');
}

export const prisma: Library = library(
  { clientVersion: like(/./), name: like(/^PrismaClient/) },
  {
    meanings: [
      [{ code: 'P2002' }, ALREADY_EXISTS],
      [{ code: oneOf('P2003', 'P2014') }, REFERENCE_CONFLICT],
      [{ code: 'P2025' }, RECORD_NOT_FOUND],
      [{ code: 'P2034' }, BUSY],
      // P2010 is a raw query's failure, with the database's own code inside.
      [{ code: 'P2010', meta: { code: oneOf('23505', '1062', '2067') } }, ALREADY_EXISTS],
      [{ code: 'P2010', meta: { code: oneOf('23503', '1451', '1452', '787') } }, REFERENCE_CONFLICT],
      [{ code: 'P2010', meta: { code: oneOf('40001', '40P01', '1213') } }, BUSY],
    ],
    safeFields: (error) => pick(error.meta, ['modelName', 'target', 'constraint', 'field_name']),
    safeMessage: (error) => reasonOf(error.message),
  },
);
