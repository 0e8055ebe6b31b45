import type { Fault } from '../errors/fault.js';
import { attempt } from '../errors/fault.js';
import type { Problem } from '../errors/problem.js';

const bigIntAsText = (_key: string, value: unknown): unknown => (typeof value === 'bigint' ? String(value) : value);

export function toJson(value: unknown): string {
  try {
    return JSON.stringify(value);
  } catch {
    return JSON.stringify(value, bigIntAsText);
  }
}

/** A member that JSON cannot hold is removed from the problem, so that the client still gets the others. */
export function problemJson(problem: Problem, faults: Fault[]): string {
  try {
    return toJson(problem);
  } catch {
    for (const [name, value] of Object.entries(problem)) {
      if (attempt(`data.${name}`, faults, () => toJson(value)) === undefined) delete problem[name];
    }
    return toJson(problem);
  }
}
