import { type ErrorHandler, internalsOf } from '../handler.js';
import { formOf } from '../routes/path.js';
import { flatten, nameOfRoute, type Route, type RouteTable } from '../routes/route.js';
import { toEndpoints } from '../routes/table.js';
import { A_BOOLEAN, A_FUNCTION, AN_OBJECT, checkOptions, checkValue, listOf, setupError } from '../support/checks.js';
import { read } from '../support/read.js';
import { Components } from './components.js';
import type { Converter, JsonSchema } from './json-schema.js';
import { merge } from './merge.js';
import { type Builder, toOperation } from './operation.js';
import { Problems } from './problems.js';

interface Info {
  readonly title: string;
  readonly version: string;
  readonly [field: string]: unknown;
}

interface DocumentOptions {
  readonly info: Info;
  readonly routes: RouteTable;
  /** The app's handler, for its `typeBase`, `validationStatus` and `format`. */
  readonly errors: ErrorHandler;
  /** For schemas that cannot give JSON Schema themselves. Without it they are documented as open. */
  readonly toJsonSchema?: Converter;
  /** Set it to false to leave out each operation's `default` response, so that a generated client can narrow on `code`. */
  readonly defaultResponse?: boolean;
  /** Fields to add to the document, such as `servers`, `paths` and `components.securitySchemes`. */
  readonly openapi?: Readonly<Record<string, unknown>>;
}

/** Plain data, ready for `JSON.stringify`. */
export type OpenApiDocument = {
  openapi: '3.1.0';
  info: Info;
  paths: Record<string, Record<string, JsonSchema>>;
  components: { schemas: Record<string, JsonSchema> };
};

const WHERE = 'openApiDocument';

/** OpenAPI 3.1 has no place for other methods, or for WebSockets. */
const METHODS = ['GET', 'PUT', 'POST', 'DELETE', 'OPTIONS', 'HEAD', 'PATCH', 'TRACE'];

function checkOperationIds(operations: readonly (readonly Route[])[]): void {
  const owners = new Map<string, Route>();
  for (const routes of operations) {
    const route = routes.find(({ options }) => options.operationId);
    const id = route?.options.operationId;
    if (!route || !id) continue;
    const owner = owners.get(id);
    if (owner)
      throw setupError(WHERE, `"${nameOfRoute(owner)}" and "${nameOfRoute(route)}" both have the operationId "${id}".`);
    owners.set(id, route);
  }
}

/**
 * Makes an OpenAPI 3.1 document from a route table, with each failure that a route can give.
 *
 * @example app.get('/openapi.json', (_req, res) => res.json(openApiDocument({ info, routes, errors })));
 */
export function openApiDocument(options: DocumentOptions): OpenApiDocument {
  checkOptions(WHERE, options, {
    info: AN_OBJECT,
    routes: listOf([Boolean, 'a route']),
    errors: AN_OBJECT,
    toJsonSchema: A_FUNCTION,
    defaultResponse: A_BOOLEAN,
    openapi: AN_OBJECT,
  });
  const { info, errors, toJsonSchema: converter, openapi: extra } = options;
  checkValue(WHERE, 'info', info, [
    (value) => ['title', 'version'].every((key) => typeof read(value, key) === 'string'),
    'an object with a title and a version',
  ]);
  const { settings } = internalsOf(errors, WHERE);
  const builder: Builder = {
    settings,
    converter,
    defaultResponse: options.defaultResponse ?? true,
    problems: new Problems(WHERE, settings, converter),
    components: new Components(read(extra?.components, 'schemas') as object | undefined),
  };

  const declared = flatten(options.routes, WHERE);
  const operations = toEndpoints(declared, WHERE)
    .map(({ variants }) =>
      variants.map(({ route }) => route).filter(({ method, options }) => METHODS.includes(method) && !options.hidden),
    )
    .filter((routes): routes is [Route, ...Route[]] => routes.length > 0)
    .sort(([a], [b]) => declared.indexOf(a) - declared.indexOf(b));
  checkOperationIds(operations);

  const paths: OpenApiDocument['paths'] = {};
  // OpenAPI takes `/a/{x}` and `/a/{y}` for one path, so the first names the parameters.
  const templates = new Map<string, string>();
  for (const routes of operations) {
    const [{ method, path }] = routes;
    const template = templates.get(formOf(path)) ?? path;
    templates.set(formOf(path), template);
    const key = template.replace(/:(\w+)/g, '{$1}');
    paths[key] = { ...paths[key], [method.toLowerCase()]: toOperation(routes, template, builder) };
  }
  return merge(
    { openapi: '3.1.0', info, paths, components: { schemas: builder.components.schemas } },
    extra,
  ) as OpenApiDocument;
}
