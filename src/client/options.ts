import type { DefinedErrorClass } from '../errors/define.js';
import { AN_ERROR_CLASS, definitionOf } from '../errors/define.js';
import type { Schema } from '../errors/schema.js';
import { A_SCHEMA, BUILT_IN } from '../errors/schema.js';
import { checkOptions, listOf, setupError } from '../support/checks.js';
import { isRecord } from '../support/read.js';

/** The errors that a caller expects. */
export interface ListedErrors<Classes, Relayed> {
  /** The other service's errors that you want to tell apart. If your server passes one on, it answers 502. */
  readonly errors?: Classes | undefined;
  /** The errors that become your own. Each arrives as an instance of its class, so your client gets its status, code and data. */
  readonly relay?: Relayed | undefined;
}

/** What a caller expects of a reply. */
export interface ReplyOptions<Classes, Relayed, Success> extends ListedErrors<Classes, Relayed> {
  /** A Standard Schema for a successful reply's JSON. `Ok` then holds the parsed value, and not the `Response`. */
  readonly response?: Success | undefined;
}

export type AnyReplyOptions = ReplyOptions<readonly DefinedErrorClass[], readonly DefinedErrorClass[], Schema>;

const CLIENT_CODES = ['validation_failed', 'unknown_problem', 'invalid_response', 'network_error', 'aborted'];

const CLASSES = listOf(AN_ERROR_CLASS);

/** errmatch's own ValidationFailed has one of the client's codes, and means the same. */
const clashes = (listed: DefinedErrorClass): boolean =>
  CLIENT_CODES.includes(listed.code) && definitionOf(listed)?.data?.['~standard'].vendor !== BUILT_IN;

/** Takes the options, or only the list `errors`. It throws, naming `where`, for an option that is wrong or unknown. */
export function toReplyOptions(where: string, given: unknown = []): AnyReplyOptions {
  const options = (isRecord(given) ? given : { errors: given }) as AnyReplyOptions;
  checkOptions(where, options, { errors: CLASSES, relay: CLASSES, response: A_SCHEMA });
  const clash = [...(options.errors ?? []), ...(options.relay ?? [])].find(clashes);
  if (clash) throw setupError(where, `the code "${clash.code}" is one of the client's own. Give that error another.`);
  return options;
}
