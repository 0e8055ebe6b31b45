import type { ResponseHeaders } from './headers.js';
import type { Level } from './meaning.js';

/** A thrown value, classified. The response and the log line both follow from it. */
export interface Failure {
  readonly status: number;
  readonly code: string;
  readonly type: string;
  readonly title: string;
  readonly detail: string | undefined;
  /** Further members of the body. */
  readonly data: Readonly<Record<string, unknown>>;
  /** The headers that the error, its definition or its rule asked for. */
  readonly headers: ResponseHeaders;
  readonly level: Level;
  readonly runbook: string | undefined;
  /** The rule that matched: one of yours, or `defined`, `request`, `http`, `validation`, `upstream`, `status`, `unexpected`. */
  readonly rule: string;
  /** @internal Set if the rule or definition chose it. */
  readonly fingerprint: string | undefined;
  /** @internal */
  readonly context: unknown;
}
