import { AN_ERROR_CLASS, type DefinedErrorClass, nameOf } from '../errors/define.js';
import type { ValidationFailed } from '../errors/validation-failed.js';
import { type ErrorHandler, internalsOf } from '../handler.js';
import type { Settings } from '../options.js';
import { A_BOOLEAN, A_FUNCTION, checkOptions, checkValue, listOf } from '../support/checks.js';
import type { Components } from './components.js';
import type { Converter, JsonSchema } from './json-schema.js';
import { type DocumentedProblem, Problems, problemSchema } from './problems.js';

export interface ResponseObject {
  description: string;
  headers?: Record<string, { schema: JsonSchema }>;
  content?: Record<string, { schema: JsonSchema }>;
}

/** What `format` returns is not known, so it is left open. */
export const problemContent = (settings: Settings, schema: () => JsonSchema): NonNullable<ResponseObject['content']> =>
  settings.format ? { 'application/json': { schema: {} } } : { 'application/problem+json': { schema: schema() } };

function unionOf(problems: readonly DocumentedProblem[], components: Components | undefined): JsonSchema {
  const schemas = problems.map(
    (problem) => components?.add(nameOf(problem.code), problemSchema(problem)) ?? problemSchema(problem),
  );
  if (schemas.length === 1) return schemas[0] as JsonSchema;
  // A discriminator can map only to references. Without one, each member's own `code` still tells them apart.
  const mapping = Object.fromEntries(problems.map(({ code }, at) => [code, schemas[at]?.$ref]));
  return { oneOf: schemas, ...(components && { discriminator: { propertyName: 'code', mapping } }) };
}

export function toResponses(
  problems: readonly DocumentedProblem[],
  settings: Settings,
  components?: Components,
): Record<number, ResponseObject> {
  const responses: Record<number, ResponseObject> = {};
  for (const status of new Set(problems.map((problem) => problem.status))) {
    const sharing = problems
      .filter((problem) => problem.status === status)
      .filter((problem, at, all) => all.findIndex(({ code }) => code === problem.code) === at);
    const headers = sharing.flatMap((problem) => problem.headers).map((name) => [name, { schema: { type: 'string' } }]);
    responses[status] = {
      description: sharing.map(({ title }) => title).join('; '),
      ...(headers.length > 0 && { headers: Object.fromEntries(headers) }),
      content: problemContent(settings, () => unionOf(sharing, components)),
    };
  }
  return responses;
}

export interface ListOptions {
  /** Adds `validation_failed`. */
  readonly validation?: boolean;
  /** For schemas that cannot give JSON Schema themselves. */
  readonly toJsonSchema?: Converter;
}

export const LIST_CHECKS = { validation: A_BOOLEAN, toJsonSchema: A_FUNCTION };

export function describeAll(
  where: string,
  classes: readonly DefinedErrorClass[],
  errors: ErrorHandler,
  options: ListOptions,
): DocumentedProblem[] {
  checkValue(where, 'the first argument', classes, listOf(AN_ERROR_CLASS));
  const problems = new Problems(where, internalsOf(errors, where).settings, options.toJsonSchema);
  return [
    ...classes.map((errorClass) => problems.of(errorClass)),
    ...(options.validation ? [problems.validation()] : []),
  ];
}

/** The body of a defined error's problem, as far as the compiler must know it. */
type BodyOf<Class> = Class extends { readonly code: infer Code; readonly status: infer Status }
  ? { code: Code; status: Status }
  : never;

/** A converter such as `z.fromJSONSchema` cannot know the type of its schema, so zod's is told here. */
type TypedResponses<Body extends { status: number }, Converted> = {
  [Status in Body['status']]: {
    description: string;
    content: {
      'application/problem+json': { schema: Converted & { _zod: { output: Extract<Body, { status: Status }> } } };
    };
  };
};

function withSchemas(responses: Record<number, ResponseObject>, convert: (schema: JsonSchema) => unknown): object {
  const mapValues = <Value>(holder: Record<string, Value>, map: (value: Value) => unknown): object =>
    Object.fromEntries(Object.entries(holder).map(([key, value]) => [key, map(value)]));
  return mapValues(responses, (response) => ({
    ...response,
    content: mapValues(response.content ?? {}, ({ schema }) => ({ schema: convert(schema) })),
  }));
}

/**
 * OpenAPI responses for these errors, by status and with no references, for a document of your own or for
 * @fastify/swagger. Where routes take zod schemas, pass `{ schema: z.fromJSONSchema }`.
 *
 * @example schema: { response: { 200: Item, ...problemResponses([ItemNotFound], errors, { validation: true }) } }
 */
export function problemResponses<Class extends DefinedErrorClass, Converted, Validation extends boolean = false>(
  classes: readonly Class[],
  errors: ErrorHandler,
  options: ListOptions & {
    /** Converts each JSON Schema to the kind that the route takes. */
    readonly schema: (jsonSchema: never) => Converted;
    readonly validation?: Validation;
  },
): TypedResponses<
  BodyOf<Class | (Validation extends true ? typeof ValidationFailed : never)> & { status: number },
  Converted
>;
export function problemResponses(
  classes: readonly DefinedErrorClass[],
  errors: ErrorHandler,
  options?: ListOptions,
): Record<number, ResponseObject>;
export function problemResponses(
  classes: readonly DefinedErrorClass[],
  errors: ErrorHandler,
  options: ListOptions & { readonly schema?: (jsonSchema: never) => unknown } = {},
): object {
  const where = 'problemResponses';
  checkOptions(where, options, { ...LIST_CHECKS, schema: A_FUNCTION });
  const responses = toResponses(describeAll(where, classes, errors, options), internalsOf(errors, where).settings);
  const { schema } = options;
  return schema ? withSchemas(responses, (jsonSchema) => schema(jsonSchema as never)) : responses;
}
