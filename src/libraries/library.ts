import { P } from 'ts-pattern';
import type { Meaning } from '../errors/meaning.js';
import { matcherOf } from '../match/pattern.js';
import { pick, readText } from '../support/read.js';
import { MAX_MESSAGE, startOf } from '../text/clip.js';
import { type Quote, withoutQuotes } from '../text/quotes.js';
import type { Origin } from './guesses/origin.js';

/**
 * The built-in rules that a library's error can fall under. `issues` is for an error that has a validator's issues and
 * also a status of its own. The last three are opt-in.
 */
export type BuiltInRule = 'request' | 'validation' | 'issues' | 'upstream' | 'database' | 'database-input' | 'jwt';

export interface BuiltInMeaning extends Meaning {
  readonly rule: BuiltInRule;
  /** Whether another try may succeed. If it is not set, the reply's status or the error's own fields decide. */
  readonly retryable?: boolean;
}

/** The call to another service that an error is about. */
export interface UpstreamCall {
  readonly method?: unknown;
  readonly url?: unknown;
  /** With the port, if that is known. */
  readonly host?: string | undefined;
  readonly status?: unknown;
  readonly requestId?: unknown;
  /** The response's headers, in which to look for a request id and `Retry-After`. */
  readonly headers?: unknown;
  /** The seconds that the reply's `Retry-After` asks for. */
  readonly retryAfter?: number | undefined;
  /** If the reply is a problem document: its `instance`, which leads to the other service's log line, and its `code`. */
  readonly instance?: string | undefined;
  readonly code?: string | undefined;
  /** What the other service said, in short. */
  readonly reason?: string | undefined;
  /** What kind of body it sent. */
  readonly body?: string | undefined;
}

/** What an HTTP error says that the response should be. */
export interface StatedResponse {
  readonly status: number;
  readonly message: unknown;
  readonly expose?: unknown;
  /** The framework wraps a validator's error in a 400 of this kind, so the cause's issues are the answer. */
  readonly wrapsValidation?: boolean;
  readonly headers?: unknown;
  /** A body that was written for the client: a text, or an object whose members are sent. */
  readonly body?: unknown;
}

export type Fields = Record<string, unknown>;

/** An error that matched a pattern. Its other fields can be read, but their types are unknown. */
export type Matched<Pattern> = P.infer<Pattern> & (Pattern extends { [P.matcher]: unknown } ? unknown : Fields);

/** A row of a library's table: errors that match the pattern have the meaning. */
export type MeaningRow = readonly [pattern: unknown, meaning: BuiltInMeaning];

export interface Traits<E> {
  /** What the error means. In a table, the first row that matches wins. */
  readonly meanings?: readonly MeaningRow[] | ((error: E) => BuiltInMeaning | undefined);
  /** For an HTTP error: the response that it asks for. */
  readonly states?: (error: E) => StatedResponse | undefined;
  /** For a client's error: the call that failed. */
  readonly call?: (error: E) => UpstreamCall;
  /** For a client's error: the failed reply's body, if it must not be looked for in the usual places. */
  readonly replyBody?: (error: E) => unknown;
  /** The only fields that may be logged. Without it, the entry does not decide what is logged. */
  readonly safeFields?: readonly string[] | ((error: E, origin: Origin) => Fields);
  /** How its messages quote values. */
  readonly quotes?: readonly Quote[] | undefined;
  /** The message to log, for an error whose own is of no use. `quotes` then apply to this one. */
  readonly safeMessage?: (error: E, meaning: Meaning | undefined) => string | undefined;
  /**
   * Whether a copy of the error's own message, in a field or in the response, is replaced by the one that is logged.
   * Return false if its own quotes nothing, or only repeats its cause's. Default: true.
   */
  readonly rewritesCopies?: (error: E) => boolean;
  /** The SQL statement that failed, without its values. It is logged as `sql`. */
  readonly statement?: (error: E) => string | undefined;
  /** The library puts submitted values in `cause`, so the cause is not logged. */
  readonly hideCause?: boolean;
  /** The library's messages quote nothing, so `httpError(401, error)` may show them to the client. */
  readonly publicMessage?: boolean | ((error: unknown) => boolean);
  /** The error is only a wrapper that adds nothing, so its cause is classified in its place. */
  readonly transparent?: boolean;
  /** Errors that match the pattern but are not this library's. */
  readonly except?: ((error: E, origin: Origin) => boolean) | undefined;
}

/** All that errmatch knows about one library's errors, or one family's. */
export interface Library extends Omit<Traits<never>, 'meanings' | 'safeFields' | 'except'> {
  readonly pattern: unknown;
  readonly matches: (value: unknown, origin: Origin) => boolean;
  readonly meaningOf: (error: never) => BuiltInMeaning | undefined;
  readonly safeFields: ((error: never, origin: Origin) => Fields) | undefined;
}

/** Returns a function that gives the meaning in the first row that an error matches. */
export function meaningTable(rows: readonly MeaningRow[]): (error: unknown) => BuiltInMeaning | undefined {
  const table = rows.map(([pattern, meaning]) => ({ matches: matcherOf(pattern), meaning }));
  return (error) => table.find(({ matches }) => matches(error))?.meaning;
}

/** Describes a library's errors. Put `message` last in the pattern, because some libraries compute it when it is read. */
export function library<const Pattern>(pattern: Pattern, traits: Traits<Matched<Pattern>>): Library {
  const { meanings = [], safeFields, except, safeMessage, quotes, ...others } = traits;
  const unquoted: typeof safeMessage =
    quotes && ((error, meaning) => withoutQuotes(safeMessage?.(error, meaning) ?? messageOf(error), quotes));
  const matches = matcherOf(pattern);
  return {
    pattern,
    matches: except ? (value, origin) => matches(value) && !except(value as Matched<Pattern>, origin) : matches,
    meaningOf: typeof meanings === 'function' ? meanings : meaningTable(meanings),
    safeFields: typeof safeFields === 'object' ? (error) => pick(error, safeFields) : safeFields,
    safeMessage: unquoted ?? safeMessage,
    quotes,
    states: others.states,
    call: others.call,
    replyBody: others.replyBody,
    rewritesCopies: others.rewritesCopies,
    statement: others.statement,
    hideCause: others.hideCause,
    publicMessage: others.publicMessage,
    transparent: others.transparent,
  };
}

/** As much of an error's message as could be logged. */
export const messageOf = (error: unknown): string => startOf(readText(error, 'message') ?? '', MAX_MESSAGE);
