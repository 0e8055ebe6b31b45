import {
  createErrorHandler,
  databaseRules,
  defineError,
  httpError,
  jwtRules,
  MethodNotAllowed,
  P,
  shape,
} from 'errmatch';
import { cataloguePage, openApiDocument } from 'errmatch/openapi';
import { group, provider, route } from 'errmatch/routes';
import * as v from 'valibot';
import { expect, test } from 'vitest';
import { z } from 'zod';

const none = () => {};
class Sold extends defineError('sold', { status: 409, data: z.object({ at: z.string() }) }) {}
class Held extends defineError('held', { status: 409, data: shape() }) {}
class SignIn extends defineError('sign_in', { status: 401, headers: { 'www-authenticate': 'Bearer' } }) {}

const documentOf = (routes, options, extra) =>
  openApiDocument({ info: { title: 'a', version: '1' }, routes, errors: createErrorHandler(options), ...extra });
const schemaOf = (response) => response.content['application/problem+json'].schema;

test('an operation lists its inputs and every failure', () => {
  const options = {
    params: z.object({ id: z.coerce.number() }),
    headers: z.object({ 'if-match': z.string() }),
    errors: [Sold, Held],
    status: 201,
    body: { 'application/json': v.object({}), 'application/x-protobuf': none },
    summary: 'Buy',
    openapi: { security: [] },
  };
  const routes = group(
    '/items',
    { use: { user: provider({ errors: [SignIn] }, none) }, tags: ['items'], deprecated: true },
    [route('POST /:id', options, none), route('GET /hidden', { hidden: true }, none)],
  );
  const { paths, components } = documentOf(routes, { validationStatus: 400, typeBase: '/errors#' });
  const { post } = paths['/items/{id}'];
  expect(Object.keys(paths)).toEqual(['/items/{id}']);
  expect(post).toMatchObject({
    summary: 'Buy',
    tags: ['items'],
    deprecated: true,
    security: [],
    parameters: [
      { name: 'id', in: 'path', schema: { type: 'number' } },
      { name: 'if-match', in: 'header', required: true },
    ],
  });
  expect(post.requestBody.content).toEqual({
    'application/json': { schema: {} },
    'application/x-protobuf': { schema: { type: 'string', format: 'binary' } },
  });
  expect(Object.keys(post.responses)).toEqual(['201', '400', '401', '409', '413', '415', '500', 'default']);
  expect(schemaOf(post.responses[409]).discriminator).toEqual({
    propertyName: 'code',
    mapping: { sold: '#/components/schemas/Sold', held: '#/components/schemas/Held' },
  });
  expect(Object.keys(schemaOf(post.responses[400]).discriminator.mapping)).toContain('validation_failed');
  expect(post.responses[401].headers).toHaveProperty('www-authenticate');
  expect(components.schemas.Sold.properties).toMatchObject({
    type: { enum: ['/errors#sold'] },
    at: { type: 'string' },
  });
});

test('guarded routes share one operation', () => {
  const guarded = (n, errors) =>
    route('GET /', { query: z.object({ [n]: z.string() }), when: { query: { [n]: P.string } }, errors }, none);
  const { get } = documentOf([guarded('a', [Sold]), guarded('b', [SignIn])]).paths['/'];
  expect(get.parameters).toMatchObject([
    { name: 'a', required: false },
    { name: 'b', required: false },
  ]);
  expect(Object.keys(get.responses)).toEqual(['200', '401', '404', '409', '422', '500', 'default']);
});

test('with `format`, error bodies are open JSON', () => {
  expect(documentOf([route('GET /', {}, none)], { format: String }).paths['/'].get.responses[500].content).toEqual({
    'application/json': { schema: {} },
  });
});

test('clashes are refused by name', () => {
  class AlsoSold extends defineError('sold', { status: 410 }) {}
  expect(() =>
    documentOf([route('GET /a', { errors: [Sold] }, none), route('GET /b', { errors: [AlsoSold] }, none)]),
  ).toThrow('Sold and AlsoSold both have the code "sold"');
  expect(() => cataloguePage([Sold, AlsoSold], createErrorHandler())).toThrow('Sold and AlsoSold');
  expect(() => documentOf(['GET /a', 'GET /b'].map((target) => route(target, { operationId: 'a' }, none)))).toThrow(
    '"GET /a" and "GET /b"',
  );
});

test('the catalogue escapes all text, and has no script, outside asset or runbook', () => {
  const text = '<script src="//x">';
  const Odd = defineError('odd', {
    status: 400,
    title: text,
    description: text,
    runbook: 'https://wiki.example',
    data: z.object({ [text]: z.literal(text).describe(text) }),
  });
  const page = cataloguePage([Odd], createErrorHandler({ rules: [...databaseRules] }), { title: text });
  expect(page).not.toMatch(/<script|wiki\.example|href="[^#]|url\(/);
  expect([...page.matchAll(/<section id="(\w+)"/g)].map(([, id]) => id)).toEqual(
    expect.arrayContaining(['odd', 'validation_failed', 'already_exists', 'upstream_failed']),
  );
  expect(page).not.toContain('token_expired');
});

const jsonOf = (holder) => holder.content['application/json'].schema;

function relatedModels(count, extra = {}) {
  const models = Array.from({ length: count }, (_, at) =>
    z
      .lazy(() =>
        z.object({
          ...Object.fromEntries(models.map((other, to) => [`to${to}`, other.optional()])),
          ...(at === 1 && extra),
        }),
      )
      .meta({ id: `Model${at}` }),
  );
  return models;
}

test('100 models that all refer to each other give one component each', () => {
  const models = relatedModels(100);
  const Stuck = defineError('stuck', { status: 409, data: models[3] });
  const { components } = documentOf([
    route('GET /a', { response: models[0], errors: [Stuck] }, none),
    route('GET /b', { response: models[1] }, none),
  ]);
  expect(Object.keys(components.schemas).filter((name) => name.startsWith('Model'))).toHaveLength(100);
  expect(components.schemas.Model7.properties.to99).toEqual({ $ref: '#/components/schemas/Model99' });
  expect(cataloguePage([Stuck], createErrorHandler())).toContain('to99');
});

test('models with one name stay apart if anything that they refer to differs', () => {
  const responses = [relatedModels(2)[0], relatedModels(2, { extra: z.string() })[0]];
  const { paths, components } = documentOf(responses.map((response, at) => route(`GET /${at}`, { response }, none)));
  const follow = ({ $ref }) => components.schemas[$ref.split('/').pop()];
  const hasExtra = (path) =>
    'extra' in follow(follow(jsonOf(paths[path].get.responses[200])).properties.to1).properties;
  expect([hasExtra('/0'), hasExtra('/1')]).toEqual([false, true]);
});

test('the `openapi` option adds to what is generated', () => {
  const parameters = [
    { name: 'x-trace', in: 'header' },
    { name: 'id', in: 'path', description: 'Its id' },
  ];
  const openapi = { parameters, tags: ['b'], responses: { 200: { description: 'Found' } } };
  const { paths, components } = documentOf(
    [route('POST /:id', { tags: ['a'], response: z.string(), openapi }, none)],
    undefined,
    {
      openapi: { paths: { '/{id}': { get: {} } }, components: { schemas: { Problem: { type: 'string' } } } },
    },
  );
  expect(paths['/{id}']).toMatchObject({
    get: {},
    post: {
      tags: ['a', 'b'],
      parameters: [{ name: 'id', required: true, description: 'Its id' }, { name: 'x-trace' }],
      responses: { 200: { description: 'Found', content: { 'application/json': { schema: { type: 'string' } } } } },
    },
  });
  expect(schemaOf(paths['/{id}'].post.responses.default)).toEqual({ $ref: '#/components/schemas/Problem2' });
  expect([components.schemas.Problem.type, components.schemas.Problem2.type]).toEqual(['string', 'object']);
});

test("unions, nested queries and a group's schema give parameters and members", () => {
  const union = z.union([
    z.object({ by: z.literal('id'), id: z.string() }),
    z.object({ by: z.literal('tag'), filter: z.object({}) }),
  ]);
  const Either = defineError('either', { status: 409, data: union });
  const routes = group('/:n', { params: z.object({ n: z.coerce.number() }) }, [
    route('GET /', { query: union, errors: [Either] }, none),
  ]);
  const { paths, components } = documentOf(routes);
  expect(paths['/{n}'].get.parameters).toMatchObject([
    { name: 'n', schema: { type: 'number' } },
    { name: 'by', required: true, schema: { anyOf: [{ const: 'id' }, { const: 'tag' }] } },
    { name: 'id', required: false },
    { name: 'filter', style: 'deepObject' },
  ]);
  expect(components.schemas.Either).toMatchObject({ required: expect.arrayContaining(['by']), properties: { id: {} } });
});

test('dates, data that looks like a reference, and odd names', () => {
  const data = { $ref: '#/users/1' };
  const response = z.object({
    at: z.date(),
    link: z.looseObject({}).meta({ examples: [data], default: data }),
    default: z.number().meta({ id: 'Rate%' }),
  });
  const { paths, components } = documentOf([route('GET /', { response }, none)]);
  expect(jsonOf(paths['/'].get.responses[200]).properties).toMatchObject({
    at: { type: 'string', format: 'date-time' },
    link: { examples: [data], default: data },
    default: { $ref: '#/components/schemas/Rate_' },
  });
  expect(components.schemas.Rate_).toEqual({ type: 'number' });
});

test('replies that are not JSON', () => {
  const contentOf = (options) => documentOf([route('GET /', options, none)]).paths['/'].get.responses[200].content;
  expect(contentOf({ response: { 'text/csv': z.string(), 'image/png': z.instanceof(Uint8Array) } })).toEqual({
    'text/csv': { schema: { type: 'string' } },
    'image/png': { schema: { type: 'string', format: 'binary' } },
  });
  expect(contentOf({ openapi: { responses: { 200: { content: { 'text/csv': {} } } } } })).toEqual({ 'text/csv': {} });
});

const examplesIn = (page) =>
  Object.fromEntries(
    Array.from(page.matchAll(/<section id="(\w+)">.*?<pre><code>(.*?)<\/code><\/pre>/gs), ([, code, html]) => [
      code,
      JSON.parse(html.replace(/&#(\d+);/g, (_, number) => String.fromCharCode(number))),
    ]),
  );

test('the catalogue has an example for each code, and renders code spans', () => {
  const Short = defineError('short', {
    status: 409,
    data: shape(),
    description: 'Ask for less than `<left>`.',
    detail: ({ item }) => `No ${item} is left.`,
  });
  const errors = createErrorHandler({ rules: [...databaseRules, ...jwtRules] });
  const page = cataloguePage([Short, Sold], errors);
  const examples = examplesIn(page);
  expect(page).toContain('less than <code>&#60;left&#62;</code>.');
  expect(examples.short).toMatchObject({ status: 409, detail: 'No <item> is left.', item: '<item>' });
  expect(examples.sold.at).toBe('<at>');
  for (const error of [httpError(413), httpError(415), new Error('a bug'), new MethodNotAllowed({ allow: ['GET'] })]) {
    const { code, type, title, status } = errors.classify(error);
    expect(examples[code]).toMatchObject({ code, type, title, status });
  }
  expect(Object.keys(examples)).toEqual(
    expect.arrayContaining(['token_expired', 'reference_conflict', 'unsupported_version']),
  );
  const formatted = createErrorHandler({ format: ({ code }) => ({ error: code }) });
  expect(examplesIn(cataloguePage([Sold], formatted)).sold).toEqual({ error: 'sold' });
});
