import { type Schema, standardJsonSchema } from '../errors/schema.js';
import { dig, isRecord } from '../support/read.js';

export type JsonSchema = Record<string, unknown>;

/** A request's schema is documented by what it takes, and a response's by what it gives. */
export type Direction = 'input' | 'output';

/**
 * Gives JSON Schema (2020-12) for a schema that has none of its own, or nothing to leave it open.
 *
 * @example (schema: v.GenericSchema) => toJsonSchema(schema)
 */
// biome-ignore lint/suspicious/noExplicitAny: the user's own annotation names their library's type
export type Converter = (schema: any, direction: Direction) => object | undefined;

export function toJsonSchema(schema: Schema, direction: Direction, converter: Converter | undefined): JsonSchema {
  const isShape = schema['~standard'].vendor === 'errmatch';
  const { $schema, $id, ...rest } = (standardJsonSchema(schema, direction) ??
    (isShape ? undefined : converter?.(schema, direction)) ??
    {}) as JsonSchema;
  return rest;
}

/** A copy in which each local `$ref` is replaced by what `replace` gives for it. */
export function mapRefs(node: unknown, replace: (ref: string) => JsonSchema): unknown {
  if (Array.isArray(node)) return node.map((item) => mapRefs(item, replace));
  if (!isRecord(node)) return node;
  const { $ref, ...rest } = Object.fromEntries(
    Object.entries(node).map(([key, value]) => [key, mapRefs(value, replace)]),
  );
  if (typeof $ref === 'string' && $ref.startsWith('#')) return { ...replace($ref), ...rest };
  return $ref === undefined ? rest : { $ref, ...rest };
}

export const resolve = (root: JsonSchema, ref: string): unknown =>
  dig(
    root,
    ref
      .split('/')
      .slice(1)
      .map((step) => decodeURIComponent(step).replaceAll('~1', '/').replaceAll('~0', '~')),
  );

/** A schema that stands alone, with its references written out. Where it refers to itself, it is left open. */
export function inlineRefs(root: JsonSchema, node: unknown = root, open: readonly string[] = ['#']): JsonSchema {
  const { $defs, definitions, ...rest } = isRecord(node) ? node : ({} as JsonSchema);
  return mapRefs(rest, (ref) =>
    open.includes(ref) ? {} : inlineRefs(root, resolve(root, ref) ?? {}, [...open, ref]),
  ) as JsonSchema;
}

export interface Member {
  readonly name: string;
  readonly schema: JsonSchema;
  readonly required: boolean;
}

/** The properties of an object schema that stands alone. */
export function membersOf(schema: JsonSchema): Member[] {
  const required = Array.isArray(schema.required) ? schema.required : [];
  const own = Object.entries(isRecord(schema.properties) ? schema.properties : {}).map(([name, member]) => ({
    name,
    schema: isRecord(member) ? member : {},
    required: required.includes(name),
  }));
  return [...own, ...(Array.isArray(schema.allOf) ? schema.allOf.flatMap(membersOf) : [])];
}
