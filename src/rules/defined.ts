import { DEFINITION, type Definition, definitionOf } from '../errors/define.js';
import { attempt, type Fault } from '../errors/fault.js';
import type { Meaning } from '../errors/meaning.js';
import { read } from '../errors/read.js';
import { ValidationFailed } from '../errors/validate.js';
import type { Known } from './known.js';

export function definedMeaning(error: object, definition: Definition, faults: Fault[]): Meaning {
  const { status, code, title, detail, headers, level, runbook } = definition;
  const data = read(error, 'data') as Meaning['data'];
  return {
    status,
    code,
    title,
    detail: typeof detail === 'function' ? attempt('detail', faults, () => detail(data)) : detail,
    data,
    level,
    headers: typeof headers === 'function' ? attempt('headers', faults, () => headers(data)) : headers,
    runbook,
    context: read(error, 'context'),
    // By its words rather than its class, which another copy of the package would not share.
    validation: code === ValidationFailed.code && detail === definitionOf(ValidationFailed)?.detail,
  };
}

/** The meaning of one of errmatch's own errors, for a rule that gives it without making an instance. */
export const meaningOfClass = (errorClass: unknown): Meaning =>
  definedMeaning({}, definitionOf(errorClass) as Definition, []);

/** A defined error is its own meaning. Its brand says so, and there is no pattern to try. */
export const definedRule: Known = {
  name: 'defined',
  target: DEFINITION,
  matches: (value) => typeof value === 'object' && read(value, DEFINITION) !== undefined,
  map: (error) => error,
  causes: false,
};
