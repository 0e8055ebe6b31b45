import { writeFileSync } from 'node:fs';
import http from 'node:http';
import { join } from 'node:path';
import { expressMiddleware } from '@as-integrations/express5';
import { createTRPCClient, httpBatchLink } from '@trpc/client';
import { TRPCError } from '@trpc/server';
import { createHTTPHandler } from '@trpc/server/adapters/standalone';
import { defineError, err, ok, shape } from 'errmatch';
import * as onExpress from 'errmatch/express';
import * as onFastify from 'errmatch/fastify';
import express from 'express';
import fastify from 'fastify';
import { GraphQLError, GraphQLScalarType } from 'graphql';
import { createSchema } from 'graphql-yoga';
import ts from 'typescript';
import { describe, expect, test } from 'vitest';
import * as z from 'zod';
import { handler, raise, SECRET } from '../../support/recording.js';
import { listen } from '../../support/server.js';
import { blocksOf, here, root, scratch } from './support.js';

const folder = scratch('recipes');

function save(name, code) {
  writeFileSync(join(folder, name), `${code}\nexport {};\n`);
  return join(folder, name);
}

// Each recipe starts with a comment that names its file.
const recipes = blocksOf('rpc.md').map((code) => save(code.match(/^\/\/ (\w+\.ts)/)[1], code));
const recipe = (name) => import(join(folder, `${name}.ts`));

class SoldOut extends defineError('sold_out', { status: 409, data: shape(), detail: 'None is left.' }) {}
const soldOut = () => new SoldOut({ left: 0 }, { context: { shelf: 'private words' } });
const bug = () => raise(new Error('private words'));

test('the snippets compile, and unwrap keeps the types', () => {
  const usage = `
    import { createErrorHandler, type DefinedError, type Result, type ResultAsync } from 'errmatch';
    import { unwrapper } from './unwrap.js';
    declare global {
      const errors: ReturnType<typeof createErrorHandler<[]>>;
      function sendToTracker(error: unknown, id: string): Promise<void>;
      function findItem(id: string): Result<{ name: string }, DefinedError>;
    }
    declare const uncovered: ResultAsync<number, RangeError>;
    const unwrap = unwrapper(errors);
    export const item: { name: string } = await unwrap(findItem('1'));
    // @ts-expect-error: no rule for it
    unwrap(uncovered);`;
  const files = [
    ...recipes,
    save('usage.ts', usage),
    ...['fetch', 'nest'].flatMap((page) => blocksOf(`${page}.md`).map((code, at) => save(`${page}-${at}.ts`, code))),
  ];
  const { config } = ts.readConfigFile(join(root, 'tsconfig.json'), ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, root);
  // The adapter must see the same Nest as the snippets.
  const paths = {
    ...options.paths,
    '@nestjs/common': [join(here, 'node_modules/@nestjs/common/index.d.ts')],
    // Next has no `exports`, so only a bundler finds this file without its extension.
    'next/server': [join(here, 'node_modules/next/server.d.ts')],
  };
  const program = ts.createProgram([...files, join(here, 'node_modules/bun-types/index.d.ts')], {
    ...options,
    paths,
    noUnusedLocals: false,
  });
  const messages = files
    .flatMap((file) => ts.getPreEmitDiagnostics(program, program.getSourceFile(file)))
    .map(({ file, messageText }) => `${file?.fileName}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`);
  expect([files.length, messages]).toEqual([15, []]);
}, 180_000);

test('the adapter for node:http', async () => {
  const { guarded } = await recipe('adapter');
  const { errors, lines } = handler();
  const listener = guarded(errors, '/:name', async ({ url }, res) => (url === '/ok' ? res.end('1') : raise(soldOut())));
  const { send } = await listen(http.createServer(listener));
  expect([(await send('GET /ok')).text, (await send('GET /no')).json.code]).toEqual(['1', 'sold_out']);
  expect(lines).toMatchObject([{ http: { route: '/:name' } }]);
});

describe('tRPC', () => {
  async function start(createContext = ({ req }) => ({ headers: req.headers })) {
    const recording = handler();
    const t = (await recipe('trpc')).createTRPC(recording.errors);
    const unwrap = (await recipe('unwrap')).unwrapper(recording.errors);
    const router = t.router({
      ok: t.procedure.query(() => unwrap(ok(1))),
      err: t.procedure.query(() => unwrap(err(soldOut()))),
      bug: t.procedure.query(bug),
      object: t.procedure.query(() => raise({ message: 'private words' })),
      forbidden: t.procedure.query(() => raise(new TRPCError({ code: 'FORBIDDEN' }))),
      input: t.procedure.input(z.object({ a: z.number() })).mutation(() => 1),
      output: t.procedure.output(z.number()).query(() => 'private words'),
      events: t.procedure.subscription(async function* () {
        yield 1;
        bug();
      }),
    });
    return { ...recording, ...(await listen(http.createServer(createHTTPHandler({ router, createContext })))) };
  }

  test.each([
    ['GET /err', undefined, 409, 'CONFLICT'],
    ['GET /bug', undefined, 500, 'INTERNAL_SERVER_ERROR'],
    ['GET /object', undefined, 500, 'INTERNAL_SERVER_ERROR'],
    ['GET /forbidden', undefined, 403, 'FORBIDDEN'],
    ['POST /input', `{"a":"${SECRET}"}`, 422, 'UNPROCESSABLE_CONTENT'],
    ['POST /input', `{"a":${SECRET}}`, 400, 'BAD_REQUEST'],
    ['GET /output', undefined, 500, 'INTERNAL_SERVER_ERROR'],
    ['GET /nowhere', undefined, 404, 'NOT_FOUND'],
    ['GET /input', undefined, 405, 'METHOD_NOT_SUPPORTED'],
  ])('%s %s is a %i', async (target, body, status, code) => {
    const app = await start();
    const response = await app.send(target, {
      body,
      headers: { 'content-type': 'application/json', 'x-request-id': 'r1' },
    });
    const { data } = response.json.error;
    expect([response.status, data.code]).toEqual([status, code]);
    expect(app.lines).toMatchObject([{ requestId: 'r1', problem: { status, instance: data.problem.instance } }]);
    expect(response.text).not.toMatch(/private|CANARY/);
    expect(app.raw[0]).not.toContain('CANARY');
  });

  test('a batch, through the client', async () => {
    const app = await start();
    const client = createTRPCClient({ links: [httpBatchLink({ url: app.origin })] });
    expect(await Promise.allSettled([client.ok.query(), client.err.query(), client.bug.query()])).toMatchObject([
      { value: 1 },
      { reason: { message: 'None is left.', data: { problem: { code: 'sold_out', left: 0 } } } },
      { reason: { message: 'Internal Server Error' } },
    ]);
    expect(app.lines.map(({ http }) => http.route)).toEqual(['err', 'bug']);
  });

  test('a subscription', async () => {
    const app = await start();
    const { text } = await app.send('GET /events');
    expect([app.lines.length, text.includes(app.lines[0].problem.instance), text.includes('private')]).toEqual([
      1,
      true,
      false,
    ]);
  });

  test('the context', async () => {
    const app = await start(() => raise(soldOut()));
    expect([(await app.send('GET /ok')).status, app.lines.length]).toEqual([409, 1]);
  });
});

const SERVERS = {
  async yoga(errors, schema, context) {
    return http.createServer((await recipe('yoga')).yoga(errors, schema, context));
  },
  async apollo(errors, schema, context) {
    const server = (await recipe('apollo')).apollo(errors, schema);
    await server.start();
    const app = express().use('/graphql', express.json(), expressMiddleware(server, { context }));
    onExpress.registerErrorHandler(app, errors);
    return http.createServer(app);
  },
  async mercurius(errors, schema, context) {
    const app = fastify();
    onFastify.registerErrorHandler(app, errors);
    await (await recipe('mercurius')).addGraphQL(app, errors, schema, context);
    await app.ready();
    return app.server;
  },
};

describe.each(Object.keys(SERVERS))('%s', (name) => {
  async function start(context) {
    const recording = handler();
    const unwrap = (await recipe('unwrap')).unwrapper(recording.errors);
    const schema = createSchema({
      typeDefs: `
        scalar Day
        type Item { price: Int }
        type Query { ok: Int, err: Int, bug: Int, object: Int, returned: Int, own(day: Day): Int, items: [Item] }
        type Subscription { events: Int }`,
      resolvers: {
        Query: {
          ok: () => unwrap(ok(1)),
          err: () => unwrap(err(soldOut())),
          bug,
          object: () => raise({ note: 'private words' }),
          returned: () => err({ note: 'private words' }),
          own: () => raise(new GraphQLError('Own words', { extensions: { code: 'OWN' } })),
          items: () => [{}, {}],
        },
        Day: new GraphQLScalarType({ name: 'Day', parseValue: () => raise(new TypeError('Not a day')) }),
        Item: { price: bug },
        Subscription: {
          events: {
            async *subscribe() {
              yield { events: 1 };
              bug();
            },
          },
        },
      },
    });
    const app = await listen(await SERVERS[name](recording.errors, schema, context));
    return { ...recording, ...app, query: (query, headers) => app.send('POST /graphql', { json: { query }, headers }) };
  }

  test.each([
    ['err', 'sold_out'],
    ['bug', 'internal_server_error'],
    ['object', 'internal_server_error'],
    ['returned', 'internal_server_error'],
  ])('the field %s gets the code %s', async (field, code) => {
    const app = await start();
    const { status, json, text } = await app.query(`{ ok ${field} }`);
    expect(app.lines).toMatchObject([{ http: { route: field } }]);
    const { instance } = app.lines[0].problem;
    expect([status, json]).toMatchObject([
      200,
      { data: { ok: 1 }, errors: [{ path: [field], extensions: { code, instance } }] },
    ]);
    expect(text).not.toContain('private');
  });

  test("a bad query, and the app's own GraphQLError, pass through", async () => {
    const app = await start();
    expect((await app.query('{ other }')).json.errors[0].message).toContain('Cannot query field');
    for (const json of [
      { query: '{ own(day: 1) }' },
      { query: 'query ($d: Day) { own(day: $d) }', variables: { d: 1 } },
    ])
      expect((await app.send('POST /graphql', { json })).text).toContain('Not a day');
    expect((await app.query('{')).json.errors[0].message).toContain('Syntax Error');
    expect((await app.query('{ own }')).json.errors).toMatchObject([
      { message: 'Own words', extensions: { code: 'OWN' } },
    ]);
    expect(app.lines).toEqual([]);
  });

  test('each item of a list has a line, with the same route', async () => {
    const app = await start();
    await app.query('{ items { price } }');
    expect(app.lines.map(({ http }) => http.route)).toEqual(['items.price', 'items.price']);
  });

  test('the context', async () => {
    const app = await start(() => raise(soldOut()));
    const { status, text } = await app.query('{ ok }');
    expect([status, app.lines.length]).toEqual([name === 'apollo' ? 500 : 409, 1]);
    expect(text).toContain(app.lines[0].problem.instance);
  });

  test('bad JSON', async () => {
    const app = await start();
    const { status } = await app.send('POST /graphql', { body: '{', headers: { 'content-type': 'application/json' } });
    expect([status, app.lines.length]).toEqual([400, name === 'yoga' ? 0 : 1]);
  });

  test.runIf(name === 'yoga')('a subscription', async () => {
    const app = await start();
    const { text } = await app.query('subscription { events }', { accept: 'text/event-stream' });
    expect([app.lines.length, text.includes(app.lines[0].problem.instance), text.includes('private')]).toEqual([
      1,
      true,
      false,
    ]);
  });
});
