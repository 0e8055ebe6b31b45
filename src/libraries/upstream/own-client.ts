import { P } from 'ts-pattern';
import { isErrorStatus } from '../../errors/meaning.js';
import { toPointer } from '../../errors/pointer.js';
import { schemaIssuePath } from '../../errors/schema.js';
import { pick, read, typeOf } from '../../support/read.js';
import { framesOf } from '../../support/stack.js';
import { oneOf } from '../guards.js';
import type { Fields, Library } from '../library.js';
import { client } from './client.js';

// The errors of errmatch/client.

const RECEIVED = { '~errmatch': 'received', name: 'ReceivedError' } as const;
const FIELDS = ['status', 'retryAfter'];
const MAX_POINTERS = 10;

/** A success that did not fit its schema is data, and has no reason in it. */
const replyBody = ({ status, problem, data }: Fields): unknown =>
  problem ?? (isErrorStatus(status) ? read(data, 'text') : undefined);

/** Where the schema found issues, or else where it threw. */
function placesOfMisfit(cause: unknown): Fields {
  if (!Array.isArray(cause)) return { schemaThrew: typeOf(cause) + framesOf(cause) };
  return { pointers: cause.slice(0, MAX_POINTERS).map((issue) => toPointer(schemaIssuePath(issue))) };
}

export const ownClient: readonly Library[] = [
  // The reply did not fit a schema. The cause says why, but it quotes the values, so only its places are logged.
  client(
    { ...RECEIVED, code: oneOf('unknown_problem', 'invalid_response'), cause: P.nonNullable },
    { replyBody, hideCause: true, safeFields: (error) => ({ ...pick(error, FIELDS), ...placesOfMisfit(error.cause) }) },
  ),
  client(RECEIVED, { replyBody, safeFields: FIELDS }),
];
