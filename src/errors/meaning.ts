import type { HeaderValues } from '../http/headers.js';
import type { Check } from '../support/checks.js';

export const LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'fatal'] as const;

/** One of pino's levels. There is no `silent`: every failure is offered to the logger. */
export type Level = (typeof LEVELS)[number];

const MEMBERS = ['type', 'title', 'status', 'detail', 'instance', 'code', 'requestId', 'traceId', 'debug'] as const;

/** The members that errmatch itself puts in a body. An error's data never takes their place. */
const BODY_MEMBERS: ReadonlySet<string> = new Set(MEMBERS);
export type BodyMember = (typeof MEMBERS)[number];

/** Whether data may add a member of this name to a body. `toJSON` and `__proto__` would change how the body is written. */
export const isFreeMember = (name: string): boolean =>
  !BODY_MEMBERS.has(name) && name !== 'toJSON' && name !== '__proto__';

// biome-ignore lint/suspicious/noExplicitAny: an interface satisfies an index signature only if its values are `any`
type Data = { readonly [member: string]: any } & { readonly [Member in BodyMember]?: never };

/** What a failure means. Only `status` is needed: alone, it gives an `about:blank` problem. */
export interface Meaning {
  /** From 400 to 599. */
  readonly status: number;
  /** What clients switch on. It also ends the problem's `type`. */
  readonly code?: string | undefined;
  /** Default: the code as a sentence, or else the status's phrase. */
  readonly title?: string | undefined;
  /** Sent to the client as it is, on a 5xx too. */
  readonly detail?: string | undefined;
  /** Further members of the body. */
  readonly data?: Data | undefined;
  /** Default: `error` for a 5xx and `warn` for a 4xx. */
  readonly level?: Level | undefined;
  /** Response headers. One that HTTP cannot carry is dropped. */
  readonly headers?: HeaderValues | undefined;
  /** A link for on-call. It goes only to the log. */
  readonly runbook?: string | undefined;
  /** Replaces the log's computed `problem.fingerprint`. Failures with the same text are one group. */
  readonly fingerprint?: string | undefined;
  /** Fields for the log's `context`, such as a field of the error that would be withheld. They never reach the client. */
  readonly context?: object | undefined;
}

export const isErrorStatus = (value: unknown): value is number =>
  typeof value === 'number' && Number.isInteger(value) && value >= 400 && value <= 599;

// A code goes into a URI and an HTML id as it is. It starts with a letter so that `levels` can tell it from a status.
export const isCode = (value: unknown): value is string =>
  typeof value === 'string' && /^[a-z][\w.-]{0,99}$/i.test(value);

export const isLevel = (value: unknown): value is Level => LEVELS.includes(value as Level);

export const AN_ERROR_STATUS: Check = [isErrorStatus, 'an integer from 400 to 599'];
export const A_LEVEL: Check = [isLevel, `one of ${LEVELS.join(', ')}`];

/** `insufficient_stock`, `INSUFFICIENT_STOCK` and `insufficientStock` all give "Insufficient stock". */
export function titleOf(code: string): string {
  const words = code.replace(/([a-z])([A-Z])/g, '$1 $2').replace(/[_.-]+/g, ' ');
  return words.charAt(0).toUpperCase() + words.slice(1).toLowerCase();
}
