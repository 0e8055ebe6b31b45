import { read } from '../support/read.js';

// OpenTelemetry's API keeps its state under these registered symbols, so that its own copies can share it.
const API = Symbol.for('opentelemetry.js.api.1');
const SPAN = Symbol.for('OpenTelemetry Context Key SPAN');

interface Registered {
  readonly context?: { active(): { getValue(key: symbol): { spanContext(): { traceId: string } } | undefined } };
}

/** The id of the trace that is active now, if the app uses OpenTelemetry. */
export function activeTraceId(): string | undefined {
  try {
    const traceId = (read(globalThis, API) as Registered | undefined)?.context
      ?.active()
      .getValue(SPAN)
      ?.spanContext().traceId;
    return traceId && /^(?!0{32})[\da-f]{32}$/.test(traceId) ? traceId : undefined;
  } catch {
    return undefined;
  }
}
