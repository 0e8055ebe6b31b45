import { createErrorHandler, databaseRules, defineError, P, shape } from 'errmatch';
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
