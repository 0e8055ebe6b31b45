import { nameOf } from '../errors/define.js';
import { isSchema, type Schema } from '../errors/schema.js';
import { namesOf } from '../errors/status.js';
import type { Settings } from '../options.js';
import { bodyTypesOf } from '../routes/body.js';
import { paramNamesOf } from '../routes/path.js';
import { errorsOfProvider } from '../routes/provider.js';
import type { Route } from '../routes/route.js';
import type { Components } from './components.js';
import {
  type Converter,
  type Direction,
  inlineRefs,
  type JsonSchema,
  type Member,
  membersOf,
  toJsonSchema,
} from './json-schema.js';
import { type DocumentedProblem, type Problems, plain, problemSchema } from './problems.js';
import { problemContent, type ResponseObject, toResponses } from './responses.js';

export interface Builder {
  readonly settings: Settings;
  readonly problems: Problems;
  readonly components: Components;
  readonly converter: Converter | undefined;
}

/** Guarded routes share one operation, which takes what any of them does. */
type Routes = readonly [Route, ...Route[]];

function anyOf(schemas: readonly JsonSchema[]): JsonSchema {
  const distinct = [...new Map(schemas.map((schema) => [JSON.stringify(schema), schema])).values()];
  return distinct.length === 1 ? (distinct[0] as JsonSchema) : { anyOf: distinct };
}

function parameters(routes: Routes, template: string, { converter }: Builder): JsonSchema[] {
  const members = (schema: Schema | undefined): Member[] =>
    schema ? membersOf(inlineRefs(toJsonSchema(schema, 'input', converter))) : [];
  const inPath = paramNamesOf(template).map((name, at) => {
    const schemas = routes.map(
      ({ path, options }) =>
        members(options.params).find((member) => member.name === paramNamesOf(path)[at])?.schema ?? { type: 'string' },
    );
    return { name, in: 'path', required: true, schema: anyOf(schemas) };
  });
  const others = (['query', 'headers'] as const).flatMap((part) => {
    const all = routes.flatMap(({ options }) => members(options[part]));
    return [...new Set(all.map(({ name }) => name))].map((name) => {
      const uses = all.filter((member) => member.name === name);
      const required = uses.length >= routes.length && uses.every((member) => member.required);
      return {
        name,
        in: part === 'query' ? 'query' : 'header',
        required,
        schema: anyOf(uses.map(({ schema }) => schema)),
      };
    });
  });
  return [...inPath, ...others];
}

function hoisted(schema: Schema, direction: Direction, { method, path }: Route, builder: Builder): JsonSchema {
  const name = nameOf(`${method}_${path.replace(/\W+/g, '_')}_${direction}`);
  return builder.components.hoist(name, toJsonSchema(schema, direction, builder.converter));
}

/** Whether a schema takes no body at all. An asynchronous one cannot say in time. */
function isOptional(schema: Schema): boolean {
  const result = schema['~standard'].validate(undefined);
  if (result instanceof Promise) result.catch(() => {});
  return !(result instanceof Promise) && !result.issues;
}

function requestBody(routes: Routes, builder: Builder): JsonSchema | undefined {
  const byType = new Map<string, JsonSchema[]>();
  for (const route of routes) {
    for (const [type, reader] of Object.entries(route.options.body ? bodyTypesOf(route.options.body) : {})) {
      const schema = isSchema(reader) ? hoisted(reader, 'input', route, builder) : { type: 'string', format: 'binary' };
      byType.set(type, [...(byType.get(type) ?? []), schema]);
    }
  }
  if (byType.size === 0) return undefined;
  return {
    required: routes.every(({ options: { body } }) => body && !(isSchema(body) && isOptional(body))),
    content: Object.fromEntries([...byType].map(([type, schemas]) => [type, { schema: anyOf(schemas) }])),
  };
}

function successes(routes: Routes, builder: Builder): Record<number, ResponseObject> {
  const responses: Record<number, ResponseObject> = {};
  for (const status of new Set(routes.map(({ options }) => options.status ?? 200))) {
    const sharing = routes.filter(({ options }) => (options.status ?? 200) === status);
    const schemas = sharing.map((route) =>
      route.options.response ? hoisted(route.options.response, 'output', route, builder) : {},
    );
    const hasBody = status < 300 && status !== 204 && status !== 205 && routes[0].method !== 'HEAD';
    responses[status] = {
      description: namesOf(status).title,
      ...(hasBody && { content: { 'application/json': { schema: anyOf(schemas) } } }),
    };
  }
  return responses;
}

/** Declared, from providers, and implied by the route's inputs. */
function failures(routes: Routes, { problems }: Builder): DocumentedProblem[] {
  const ofRoute = ({ path, options, providers }: Route): DocumentedProblem[] => [
    ...[...(options.errors ?? []), ...providers.flatMap(([, provider]) => errorsOfProvider(provider))].map(
      (errorClass) => problems.of(errorClass),
    ),
    ...(path.includes(':') ? [problems.malformedUrl()] : []),
    ...(options.body ? problems.ofBody() : []),
    ...(options.params || options.query || options.headers || options.body ? [problems.validation()] : []),
  ];
  return [
    ...routes.flatMap(ofRoute),
    ...(routes.every(({ options }) => options.when) ? [problems.unmatched()] : []),
    plain(500),
  ];
}

export function toOperation(routes: Routes, template: string, builder: Builder): JsonSchema {
  const { settings, components } = builder;
  const first = <Key extends 'summary' | 'description' | 'operationId'>(key: Key): string | undefined =>
    routes.map(({ options }) => options[key]).find(Boolean);
  const tags = [...new Set(routes.flatMap(({ options }) => options.tags ?? []))];
  const listed = parameters(routes, template, builder);
  const { responses, ...extra } = Object.assign(
    {},
    ...routes.map(({ options }) => options.openapi).reverse(),
  ) as JsonSchema;
  const operation = {
    operationId: first('operationId'),
    summary: first('summary'),
    description: first('description'),
    tags: tags.length > 0 ? tags : undefined,
    deprecated: routes.every(({ options }) => options.deprecated) || undefined,
    parameters: listed.length > 0 ? listed : undefined,
    requestBody: requestBody(routes, builder),
    responses: {
      ...successes(routes, builder),
      ...toResponses(failures(routes, builder), settings, components),
      default: {
        description: 'Any other failure',
        content: problemContent(settings, () => components.add('Problem', problemSchema())),
      },
      ...(responses as object | undefined),
    },
    ...extra,
  };
  return Object.fromEntries(Object.entries(operation).filter(([, value]) => value !== undefined));
}
