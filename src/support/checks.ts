import { isRecord } from './read.js';

/** A test, and the words that finish "… must be" when it fails. */
export type Check = readonly [test: (value: unknown) => boolean, expected: string];

export const A_STRING: Check = [(value) => typeof value === 'string', 'a string'];
export const A_BOOLEAN: Check = [(value) => typeof value === 'boolean', 'true or false'];
export const A_FUNCTION: Check = [(value) => typeof value === 'function', 'a function'];
export const AN_OBJECT: Check = [isRecord, 'an object'];

export const either = (one: Check, other: Check): Check => [
  (value) => one[0](value) || other[0](value),
  `${one[1]} or ${other[1]}`,
];

export const listOf = ([test, expected]: Check): Check => [
  (value) => Array.isArray(value) && value.every(test),
  `a list in which each item is ${expected}`,
];

export const setupError = (where: string, what: string): TypeError => new TypeError(`errmatch: ${where}: ${what}`);

function show(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value === 'function') return 'a function';
  if (Array.isArray(value)) return `[${value.slice(0, 5).map(show).join(', ')}]`;
  return isRecord(value) ? 'an object' : String(value);
}

export function checkValue(where: string, name: string, value: unknown, [test, expected]: Check): void {
  if (!test(value)) throw setupError(where, `${name} must be ${expected}, but it is ${show(value)}.`);
}

/** Throws for an option that is unknown, or that is set and fails its check. */
export function checkOptions(where: string, options: unknown, checks: Readonly<Record<string, Check>>): void {
  checkValue(where, 'the options', options, AN_OBJECT);
  for (const [name, value] of Object.entries(options as object)) {
    const check = Object.hasOwn(checks, name) ? checks[name] : undefined;
    if (!check) throw setupError(where, `unknown option "${name}". The options are ${Object.keys(checks).join(', ')}.`);
    if (value !== undefined) checkValue(where, name, value, check);
  }
}
