import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { type } from 'arktype';
import { createErrorHandler } from 'errmatch';
import { openApiDocument } from 'errmatch/openapi';
import { callRoute, route } from 'errmatch/routes';
import openapiTypeScript, { astToString } from 'openapi-typescript';
import ts from 'typescript';
import * as v from 'valibot';
import { afterAll, expect, test } from 'vitest';
import { blogRoutes } from '../../examples/blog/routes.js';
import { serve } from '../support/server.js';

const root = join(import.meta.dirname, '../..');
const folder = mkdtempSync(join(import.meta.dirname, 'recipes-'));
afterAll(() => rmSync(folder, { recursive: true }));

function save(name, text) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}
const recipe = (name) =>
  Array.from(
    readFileSync(join(root, 'docs/openapi.md'), 'utf8').matchAll(/^```t\w+\n(.*?)^```/gms),
    ([, code]) => code,
  ).find((code) => code.includes(`function ${name}`));
const documentOf = (routes, more) =>
  openApiDocument({ info: { title: 'a', version: '1' }, routes, errors: createErrorHandler(), ...more });
const responseOf = (response, more) =>
  documentOf([route('GET /', { response }, () => {})], more).paths['/'].get.responses[200].content['application/json']
    .schema;
const DATE_TIME = { type: 'string', format: 'date-time' };

test('the openapi-fetch recipe compiles, refuses mistakes, and works against the server', async () => {
  save(
    'api.d.ts',
    astToString(await openapiTypeScript(JSON.stringify(documentOf(blogRoutes(), { defaultResponse: false })))),
  );
  const mistakes = save(
    'mistakes.ts',
    `${recipe('comment')}
    const client = createClient<paths>();
    // @ts-expect-error
    client.GET('/post');
    // @ts-expect-error
    client.POST('/posts/{id}/comments', { params: { path: { id: 1 } }, body: { text: 1 } });
    client.GET('/posts/{id}', { params: { path: { id: 1 } } }).then(({ data, error }) => [
      // @ts-expect-error
      data?.titel,
      // @ts-expect-error
      error?.code === 'duplicate_comment',
    ]);`,
  );
  const options = { strict: true, noEmit: true, skipLibCheck: true, types: [], module: ts.ModuleKind.NodeNext };
  expect(ts.getPreEmitDiagnostics(ts.createProgram([mistakes], options)).map(({ messageText }) => messageText)).toEqual(
    [],
  );

  const { origin, send } = await serve('express', { table: blogRoutes() });
  await send('POST /posts', { headers: { authorization: 'Bearer writer' }, json: { title: 'a' } });
  const { comment } = await import(save('client.ts', recipe('comment')));
  expect([await comment(origin, 1, 'a'), await comment(origin, 1, 'a'), await comment(origin, 2, 'a')]).toEqual([
    'Posted by writer.',
    'The same as comment 0.',
    'Post not found',
  ]);
});

test('the valibot recipe describes dates, transforms and tuples', async () => {
  const { fromValibot } = await import(save('valibot.ts', recipe('fromValibot')));
  const response = v.object({
    at: v.date(),
    n: v.pipe(v.string(), v.transform(Number), v.number()),
    pair: v.tuple([v.string()]),
  });
  expect(responseOf(response, { toJsonSchema: fromValibot }).properties).toMatchObject({
    at: DATE_TIME,
    n: { type: 'number' },
    pair: { prefixItems: [{ type: 'string' }] },
  });
});

test('arktype: dates, brackets, header names and uploads', async () => {
  expect(responseOf(type({ at: 'Date', n: 'bigint' })).properties.at).toEqual(DATE_TIME);
  const options = {
    query: type({ 'tags?': 'string[]' }),
    headers: type({ 'X-Key': 'string' }),
    body: { 'multipart/form-data': type({ 'note?': 'string' }) },
  };
  const body = new FormData();
  body.set('note', 'c');
  const echo = route('POST /', options, ({ query, headers, body }) => [query.tags, headers['X-Key'], body.value.note]);
  const result = await callRoute(echo, 'POST /?tags[]=a', { headers: { 'x-key': 'b' }, body });
  expect(result.value.body).toEqual([['a'], 'b', 'c']);
});

test("OpenTelemetry's Koa instrumentation gives a table's route to the server span", () => {
  const file = save(
    'otel.cjs',
    `const { NodeTracerProvider, SimpleSpanProcessor } = require('@opentelemetry/sdk-trace-node');
    const exporter = { export: ([span]) => span.kind === 1 && console.log(span.attributes['http.route']) };
    new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register();
    new (require('@opentelemetry/instrumentation-http').HttpInstrumentation)();
    new (require('@opentelemetry/instrumentation-koa').KoaInstrumentation)();
    require('http');
    const app = new (require('koa'))();
    const table = [require('../../../src/routes/index.ts').route('GET /table/:id', {}, () => 1)];
    require('../../../adapters/koa/index.ts').mountRoutes(app, require('../../../src/index.ts').createErrorHandler(), table);
    const server = app.listen(0, '127.0.0.1', async () => {
      await (await fetch('http://127.0.0.1:' + server.address().port + '/table/1')).text();
      server.close();
    });`,
  );
  expect(
    execFileSync(process.execPath, ['--require', 'tsx/cjs', file], { cwd: root, encoding: 'utf8', timeout: 60_000 }),
  ).toBe('/table/:id\n');
});

test('the compiler starts its message with our sentence, and can name an exported provider', () => {
  const hosts = ['express', 'fastify', 'koa'];
  const file = save(
    'messages.ts',
    `import { createErrorHandler, err, ok } from 'errmatch';
    import { provider, route } from 'errmatch/routes';
    ${hosts.map((host) => `import * as ${host} from 'errmatch/${host}';`).join('\n')}
    ${hosts.map((host) => `${host}.resultHandler(createErrorHandler())((_request, _second) => err(new RangeError()));`).join('\n')}
    route('GET /:id', {}, ({ params }) => err(new RangeError(params.id)));
    export const signedIn = provider({ errors: [] }, ({ headers }) => ok(headers.authorization));`,
  );
  const { options } = ts.parseJsonConfigFileContent(
    JSON.parse(readFileSync(join(root, 'tsconfig.json'), 'utf8')),
    ts.sys,
    root,
  );
  const program = ts.createProgram([file], options);
  const source = program.getSourceFile(file);
  const starts = program
    .getSemanticDiagnostics(source)
    .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n').indexOf('errmatch: '));
  expect(starts.map((start) => start > 0 && start < 100)).toEqual([true, true, true, true]);
  const checker = program.getTypeChecker();
  const [signedIn] = checker.getExportsOfModule(checker.getSymbolAtLocation(source));
  expect(checker.typeToString(checker.getTypeOfSymbol(signedIn))).toContain('provided: object');
});
