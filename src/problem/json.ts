import type { Fault } from '../errors/fault.js';
import { remember } from '../errors/remember.js';
import type { Failure } from '../match/failure.js';
import type { Particulars } from './body.js';

const bigIntAsText = (_key: string, value: unknown): unknown => (typeof value === 'bigint' ? String(value) : value);

export function toJson(value: unknown): string {
  try {
    return JSON.stringify(value);
  } catch {
    return JSON.stringify(value, bigIntAsText);
  }
}

interface Opening extends Pick<Failure, 'type' | 'title' | 'status'> {
  readonly json: string;
}

const latestFor = remember((_code: string): { opening?: Opening } => ({}));

/** The first three members, which nearly always follow from the code. */
function openingOf({ type, title, status, code }: Failure): string {
  const latest = latestFor(code);
  if (latest.opening?.type !== type || latest.opening.title !== title || latest.opening.status !== status) {
    latest.opening = { type, title, status, json: JSON.stringify({ type, title, status }).slice(0, -1) };
  }
  return latest.opening.json;
}

/** Printable ASCII that JSON writes as it is, a byte for a character. */
export const NEEDS_NO_ESCAPE = /^[ !#-[\]-~]*$/;

const quote = (text: string): string => (NEEDS_NO_ESCAPE.test(text) ? `"${text}"` : JSON.stringify(text));

const nameJson = remember((name: string) => `,${JSON.stringify(name)}:`);

/** With a comma before it. A member that JSON cannot hold is left out, so that it does not cost the client the others. */
function memberJson(name: string, value: unknown, faults: Fault[]): string {
  try {
    const json: string | undefined =
      typeof value === 'string' ? quote(value) : Number.isFinite(value) ? String(value) : toJson(value);
    return json === undefined ? '' : nameJson(name) + json;
  } catch (error) {
    faults.push({ during: `data.${name}`, error });
    return '';
  }
}

/** The JSON of `toProblem`'s result. The code and the ids have been checked, and hold nothing to escape. */
export function problemJson(
  failure: Failure,
  { instance, requestId, traceId, debug }: Particulars,
  faults: Fault[],
): string {
  let json = openingOf(failure);
  if (failure.detail !== undefined) json += `,"detail":${quote(failure.detail)}`;
  json += `,"instance":"${instance}","code":"${failure.code}"`;
  if (requestId !== undefined) json += `,"requestId":"${requestId}"`;
  if (traceId !== undefined) json += `,"traceId":"${traceId}"`;
  for (const name of Object.keys(failure.data)) json += memberJson(name, failure.data[name], faults);
  if (debug !== undefined) json += memberJson('debug', debug, faults);
  return `${json}}`;
}
