import type { HeaderValues } from '../http/headers.js';
import { A_FUNCTION, A_STRING, AN_OBJECT, type Check, checkOptions, checkValue, either } from '../support/checks.js';
import { isMinifiedName, read, readText } from '../support/read.js';
import type { Fault } from './fault.js';
import { attempt } from './fault.js';
import type { Meaning } from './meaning.js';
import { A_LEVEL, AN_ERROR_STATUS, type BodyMember, isCode, type Level, titleOf } from './meaning.js';
import { A_SCHEMA, type OutputOf, type Schema } from './schema.js';

/** Holds the definition, on a class and on its prototype. Registered, so that two copies of the package agree. */
const DEFINITION: unique symbol = Symbol.for('errmatch.definition');

/** On a relayed error: the seconds that the other service asked for. They replace the definition's `retry-after`. */
export const RELAYED_RETRY_AFTER: unique symbol = Symbol.for('errmatch.relayedRetryAfter');

interface DefinitionOptions<Data, Status extends number = number> {
  /** From 400 to 599. */
  readonly status: Status;
  /** Default: the code as a sentence. */
  readonly title?: string;
  /** Sent to the client, on a 5xx too. It is also the error's `message`. */
  readonly detail?: string | ((data: Data) => string);
  /** Default: `error` for a 5xx and `warn` for a 4xx. */
  readonly level?: Level;
  /** Response headers, such as `retry-after`. */
  readonly headers?: HeaderValues | ((data: Data) => HeaderValues);
  /** A link for on-call. It goes only to the log. */
  readonly runbook?: string;
  /** Replaces the log's computed `problem.fingerprint`. Failures with the same text are one group. */
  readonly fingerprint?: string | ((data: Data) => string);
  /** For the API's documentation. It is never in a response. */
  readonly description?: string;
}

export interface Definition extends DefinitionOptions<unknown> {
  readonly code: string;
  readonly title: string;
  readonly data?: Schema;
}

// An alias, which the compiler can write out in a user's own declaration files.
type ErrorExtras = {
  readonly cause?: unknown;
  /** Fields for the log. They never reach the client. */
  readonly context?: object;
};

/** An instance of a class from `defineError`. A Result handler may always return one. */
export interface DefinedError<Code extends string = string, Data = unknown, Status extends number = number>
  extends Error {
  readonly code: Code;
  readonly status: Status;
  /** Public: each key becomes a member of the body. */
  readonly data: Data;
  /** Private: it goes only to the log. */
  readonly context: object | undefined;
  /** For the compiler alone. */
  readonly '~errmatch': 'defined';
}

/** What `defineError` returns. With no type arguments it stands for any such class. */
export interface DefinedErrorClass<
  Code extends string = string,
  Data = unknown,
  Arguments extends readonly unknown[] = never,
  Status extends number = number,
> {
  new (...args: Arguments): DefinedError<Code, Data, Status>;
  readonly code: Code;
  readonly status: Status;
}

type WithoutClashes<Data> = [Extract<keyof Data, BodyMember>] extends [never]
  ? unknown
  : { 'errmatch: the body has a member of this name, so rename it in the data': Extract<keyof Data, BodyMember> };

const A_CODE: Check = [isCode, 'a word such as "out_of_stock": a letter, then letters, digits, "_", "." or "-"'];

const OPTIONS: Readonly<Record<string, Check>> = {
  status: AN_ERROR_STATUS,
  title: A_STRING,
  detail: either(A_STRING, A_FUNCTION),
  data: A_SCHEMA,
  level: A_LEVEL,
  headers: either(AN_OBJECT, A_FUNCTION),
  runbook: A_STRING,
  fingerprint: either(A_STRING, A_FUNCTION),
  description: A_STRING,
};

/**
 * Defines what a failure means, and returns an Error class. You can extend the class or use it as it is. An instance with
 * a 4xx status does not capture a stack, because none would be logged.
 *
 * @example
 * class OutOfStock extends defineError('out_of_stock', {
 *   status: 409,
 *   data: shape<{ item: string }>(),
 *   detail: (d) => `No ${d.item} is left.`,
 * }) {}
 * throw new OutOfStock({ item: 'Mouse' }, { context: { shelf: 7 } });
 */
export function defineError<
  const Code extends string,
  S extends Schema<object> | undefined = undefined,
  const Status extends number = number,
>(
  code: Code,
  options: DefinitionOptions<OutputOf<S>, Status> & { readonly data?: S & WithoutClashes<OutputOf<S>> },
): S extends Schema
  ? DefinedErrorClass<Code, OutputOf<S>, [data: OutputOf<S>, extras?: ErrorExtras], Status>
  : DefinedErrorClass<Code, undefined, [extras?: ErrorExtras], Status>;
export function defineError(code: string, options: Omit<Definition, 'code' | 'title'> & { title?: string }): unknown {
  checkValue('defineError', 'the code', code, A_CODE);
  checkOptions(`defineError("${code}")`, options, OPTIONS);
  checkValue(`defineError("${code}")`, 'status', options.status, AN_ERROR_STATUS);
  return errorClass({ ...options, code, title: options.title ?? titleOf(code) });
}

function errorClass(definition: Definition): unknown {
  const { code, status } = definition;
  class Defined extends Error {
    static readonly code: string = code;
    static readonly status: number = status;
    declare code: string;
    declare status: number;
    declare data: unknown;
    declare context: object | undefined;

    constructor(first?: unknown, second?: ErrorExtras) {
      const data = definition.data && first;
      const extras = definition.data ? second : (first as ErrorExtras | undefined);
      const message = messageOf(definition, data);
      const limit = Error.stackTraceLimit;
      if (status < 500) limitStacks(0);
      super(message, extras);
      if (status < 500) limitStacks(limit);
      this.name = isMinifiedName(new.target.name) ? Defined.name : new.target.name;
      this.code = code;
      this.status = status;
      this.data = data;
      this.context = extras?.context;
    }
  }
  Object.defineProperty(Defined, 'name', { value: nameOf(code) });
  for (const holder of [Defined, Defined.prototype]) Object.defineProperty(holder, DEFINITION, { value: definition });
  return Defined;
}

function limitStacks(frames: number): void {
  try {
    Error.stackTraceLimit = frames;
  } catch {
    // Node runs with --frozen-intrinsics.
  }
}

// A faulty `detail` must not put another error in this one's place. The handler meets the fault again and logs it.
function messageOf({ detail, title }: Definition, data: unknown): string {
  try {
    const message = typeof detail === 'function' ? detail(data) : detail;
    return typeof message === 'string' ? message : title;
  } catch {
    return title;
  }
}

/** `out_of_stock` gives `OutOfStock`. */
export const nameOf = (code: string): string =>
  titleOf(code).replace(/ (.?)/g, (_, letter: string) => letter.toUpperCase());

/** The definition behind a defined error or its class. */
export function definitionOf(holder: unknown): Definition | undefined {
  const definition = read(holder, DEFINITION);
  return definition && readText(definition, 'code') ? (definition as Definition) : undefined;
}

export const AN_ERROR_CLASS: Check = [
  (value) => typeof value === 'function' && definitionOf(value) !== undefined,
  'a class from defineError',
];

/** The meaning of a defined error. If its `detail` or `headers` function fails, that part is left out. */
export function definedMeaning(error: unknown, definition: Definition, faults: Fault[]): Meaning {
  const { status, code, title, detail, headers, level, runbook, fingerprint } = definition;
  const data = read(error, 'data') as Meaning['data'];
  const ownHeaders = typeof headers === 'function' ? attempt('headers', faults, () => headers(data)) : headers;
  const wait = read(error, RELAYED_RETRY_AFTER);
  return {
    status,
    code,
    title,
    detail: typeof detail === 'function' ? attempt('detail', faults, () => detail(data)) : detail,
    data,
    level,
    headers: typeof wait === 'number' ? { ...ownHeaders, 'retry-after': wait } : ownHeaders,
    runbook,
    fingerprint:
      typeof fingerprint === 'function' ? attempt('fingerprint', faults, () => fingerprint(data)) : fingerprint,
    context: read(error, 'context') as Meaning['context'],
  };
}

/** The meaning of one of errmatch's own errors, for a rule that gives it without making an instance. */
export const meaningOfClass = (errorClass: unknown): Meaning =>
  definedMeaning({ data: {} }, definitionOf(errorClass) as Definition, []);
