import { pick } from '../../errors/read.js';
import { type Disclosure, disclose, type Known, like, oneOf } from '../known.js';
import { ALREADY_EXISTS, BUSY, database, RECORD_NOT_FOUND, REFERENCE_CONFLICT } from './outcomes.js';

const name = 'PrismaClientKnownRequestError';

// P2010 is a raw query's failure, with the database's own code inside.
export const prismaRules: readonly Known[] = [
  database({ name, code: 'P2002' }, ALREADY_EXISTS),
  database({ name, code: oneOf('P2003', 'P2014') }, REFERENCE_CONFLICT),
  database({ name, code: 'P2025' }, RECORD_NOT_FOUND),
  database({ name, code: 'P2034' }, BUSY),
  database({ name, code: 'P2010', meta: { code: oneOf('23505', '1062', '2067') } }, ALREADY_EXISTS),
  database({ name, code: 'P2010', meta: { code: oneOf('23503', '1451', '1452', '787') } }, REFERENCE_CONFLICT),
  database({ name, code: 'P2010', meta: { code: oneOf('40001', '40P01', '1213') } }, BUSY),
];

// A message starts with the call and its arguments. The reason is its last paragraph.
function reasonOf(message: unknown): string {
  const text = String(message).slice(-2000).trim();
  const reason = text.slice(text.lastIndexOf('\n\n') + 1).trim();
  return reason.replace(/(Message: |(?:provided|[Tt]he) value |["'{]).*/s, '$1[redacted]');
}

export const prismaDisclosure: Disclosure = disclose(
  { clientVersion: like(/./), name: like(/^PrismaClient/) },
  (error) => ({
    message: reasonOf(error.message),
    fields: pick(error.meta, ['modelName', 'target', 'constraint', 'field_name']),
  }),
);
