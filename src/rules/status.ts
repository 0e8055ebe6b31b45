import { P } from 'ts-pattern';
import { isErrorStatus } from '../errors/meaning.js';
import { read, readText } from '../errors/read.js';
import { statedMeaning } from './deliberate.js';
import { ERROR_STATUS, family, type Known } from './known.js';

const bare = family('status');

/** A bug is a TypeError or the like, a system error has a code, and Fastify marks a reply that it could not serialise. */
const isPlainError = (thrown: unknown): boolean =>
  read(thrown, 'name') === 'Error' && ['code', 'serialization'].every((key) => read(thrown, key) === undefined);

/**
 * The other habit, which Express and Fastify both honour: `res.status(401)`, then a plain Error. The message is not
 * shown, since nothing says that this error is the one that the status was set for.
 */
export const findPresetStatus = (thrown: unknown, status: number | undefined): Known | undefined =>
  isErrorStatus(status) && status !== 500 && isPlainError(thrown) ? bare(P.any, { status }) : undefined;

/** The Express habit. Such an error's `headers` are never sent, since nothing says whose they are. */
export const bareStatusRules: readonly Known[] = (['status', 'statusCode'] as const).map((key) =>
  bare({ [key]: ERROR_STATUS }, (error) =>
    statedMeaning(error, { status: error[key] as number, message: readText(error, 'message'), expose: error.expose }),
  ),
);
