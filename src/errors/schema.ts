import type { Check } from '../support/checks.js';
import { dig, isObject, read } from '../support/read.js';

export interface SchemaIssue {
  readonly message: string;
  readonly path?: ReadonlyArray<PropertyKey | { readonly key: unknown }> | undefined;
}

export type SchemaResult<Output> =
  { readonly value: Output; readonly issues?: undefined } | { readonly issues: ReadonlyArray<SchemaIssue> };

/** The part of Standard Schema (standardschema.dev) that errmatch uses. */
export interface Schema<Output = unknown> {
  readonly '~standard': {
    readonly version: 1;
    readonly vendor: string;
    readonly validate: (value: unknown) => SchemaResult<Output> | Promise<SchemaResult<Output>>;
    readonly types?: { readonly output: Output } | undefined;
  };
}

export type OutputOf<S> = S extends Schema ? NonNullable<S['~standard']['types']>['output'] : never;

export const isSchema = (value: unknown): value is Schema =>
  typeof (value as Schema | undefined)?.['~standard']?.validate === 'function';

export const A_SCHEMA: Check = [isSchema, 'a Standard Schema (zod, valibot, arktype…) or shape<T>()'];

/** How JSON carries a `Date`. */
const DATE_TIME = { type: 'string', format: 'date-time' };

/** Without these options, a library gives up on the whole schema if one part of it has no JSON Schema. */
const LIBRARY_OPTIONS: ReadonlyMap<string, object> = new Map<string, object>([
  [
    'zod',
    {
      unrepresentable: 'any',
      override: ({ zodSchema, jsonSchema }: { zodSchema: unknown; jsonSchema: object }) =>
        dig(zodSchema, ['_zod', 'def', 'type']) === 'date' && Object.assign(jsonSchema, DATE_TIME),
    },
  ],
  [
    'arktype',
    {
      fallback: {
        date: ({ base }: { base: object }) => ({ ...base, ...DATE_TIME }),
        default: ({ base }: { base: object }) => base,
      },
    },
  ],
]);

/** The schema's own description through Standard JSON Schema, if it has one. */
export function standardJsonSchema(schema: Schema, direction: 'input' | 'output'): object | undefined {
  const convert = dig(schema, ['~standard', 'jsonSchema', direction]);
  if (typeof convert !== 'function') return undefined;
  const libraryOptions = LIBRARY_OPTIONS.get(schema['~standard'].vendor);
  try {
    return convert({ target: 'draft-2020-12', libraryOptions });
  } catch {
    return undefined;
  }
}

/**
 * Gives a type to an error's `data` where there is no schema. Nothing is checked at run time, and OpenAPI
 * documents the data as open.
 *
 * @example defineError('out_of_stock', { status: 409, data: shape<{ item: string }>() })
 */
export function shape<T extends object>(): Schema<T> {
  return { '~standard': { version: 1, vendor: 'errmatch', validate: (value) => ({ value: value as T }) } };
}

/** The vendor of the schemas of errmatch's own errors. */
export const BUILT_IN = 'errmatch-built-in';

/**
 * A schema for the data of one of errmatch's own errors, so that another service cannot add members to it when it is
 * relayed. `parse` returns the members to keep, or undefined if the data does not fit.
 */
export function builtInSchema<T extends object>(parse: (members: Record<string, unknown>) => T | undefined): Schema<T> {
  function validate(members: unknown): SchemaResult<T> {
    const value = parse(Object(members));
    return value ? { value } : { issues: [{ message: 'The data does not fit.' }] };
  }
  return { '~standard': { version: 1, vendor: BUILT_IN, validate } };
}

/** Whether a value is a list of short words, such as methods or versions. */
export const isWordList = (value: unknown): value is readonly string[] =>
  Array.isArray(value) &&
  value.length <= 100 &&
  value.every((item) => typeof item === 'string' && /^[\w.-]{1,64}$/.test(item));

/** The keys that lead to an issue, after those in `base`. A step is a key, or an object that holds one. */
export function schemaIssuePath({ path }: SchemaIssue, base: readonly PropertyKey[] = []): PropertyKey[] {
  const keys = [...base];
  for (const step of path ?? []) keys.push((isObject(step) ? read(step, 'key') : step) as PropertyKey);
  return keys;
}
