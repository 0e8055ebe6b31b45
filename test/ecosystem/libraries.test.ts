import { createErrorHandler, databaseRules, httpError, jwtRules, P, rule } from 'errmatch';
import { afterAll, describe, expect, test } from 'vitest';
import { outcome } from '../support/recording.js';
import auth from './specimens/auth.js';
import body from './specimens/body.js';
import database from './specimens/database.js';
import { close, INTERNAL } from './specimens/harness.js';
import http from './specimens/http.js';
import node from './specimens/node.js';
import upstream from './specimens/upstream.js';
import validation from './specimens/validation.js';

afterAll(close);

const rules = [...databaseRules, ...jwtRules];
const LEAK = /CANARY_s/;
const UNEXPECTED = '500 internal_server_error';

// Each family's usual answer, then the exceptions by id.
const FAMILIES = [
  ['validation', validation, '422 validation_failed', [[/own-/, UNEXPECTED]]],
  [
    'http',
    http,
    UNEXPECTED,
    [
      [/404/, '404 not_found'],
      [/401|unauthorized/, '401 unauthorized'],
      [/HttpException/, '403 forbidden'],
      [/400|badRequest/i, '400 bad_request'],
    ],
  ],
  [
    'body',
    body,
    '400 malformed_body',
    [
      [/too-large/, '413 content_too_large'],
      [/charset/, '415 unsupported_media_type'],
      [/bad-param/, '400 malformed_url'],
    ],
  ],
  [
    'auth',
    auth,
    '401 token_invalid',
    [
      [/expired/, '401 token_expired'],
      [/no-secret|payload/, UNEXPECTED],
    ],
  ],
  [
    'upstream',
    upstream,
    '502 upstream_failed',
    [
      [/hang/, '504 upstream_timeout'],
      [/abort/, UNEXPECTED],
    ],
  ],
  [
    'database',
    database,
    UNEXPECTED,
    [
      [/unique|P2002|E11000|DUP_ENTRY/, '409 already_exists'],
      [/foreign-key/, '409 reference_conflict'],
      [/P2025/, '404 record_not_found'],
      [/busy/, '503 database_busy'],
      [/closed/, '502 upstream_failed'],
      [/timeout/, '504 upstream_timeout'],
    ],
  ],
  ['node', node, UNEXPECTED, []],
];

/** The specimens whose one input fails in three places. */
const ALL_THREE =
  /^(zod\d|zod4.constructor|valibot|arktype.*|ajv|joi|yup|class-validator|express-validator|superstruct|celebrate|vine|mongoose.validation|typebox.Assert|fastify.zod-compiler)$/;

describe.each(FAMILIES)('%s', (family, specimens, usual, exceptions) => {
  test.each(specimens)('$id', async ({ id, make }) => {
    const error = await make();
    const first = createErrorHandler({ rules }).classify(error);
    const { problem, headers, body, log, line } = outcome(error, { rules });

    expect(`${problem.status} ${problem.code}`).toBe(exceptions.find(([pattern]) => pattern.test(id))?.[1] ?? usual);
    expect(first.data.errors).toEqual(problem.errors);
    expect(body + JSON.stringify(headers)).not.toMatch(/CANARY_s|INTERNAL|users|set-cookie/);
    if (problem.status >= 500 && String(error.message).includes(INTERNAL)) expect(line).toContain(INTERNAL);
    if (ALL_THREE.test(id))
      expect(problem.errors.map((issue) => issue.pointer).sort()).toEqual(['#/email', '#/items/0/qty', '#/password']);
    if (/^(fastify|celebrate|express-validator)/.test(id) && family === 'validation')
      expect(problem.errors[0].in).toBe('body');
    if (problem.status === 401) expect(headers['www-authenticate']).toMatch(/^Bearer/);
    expect(headers['retry-after']).toBe(problem.status === 503 ? '1' : undefined);
    if (family === 'upstream' && /\.\d{3}$/.test(id)) expect(log.upstream.status).toBe(Number(id.slice(-3)));
    if (/^(axios|got|ky|superagent|octokit)\.401/.test(id))
      expect(log.upstream).toMatchObject({ method: 'GET', url: expect.stringMatching(/:\d+\/401$/) });

    // However it arrives, it leaks nothing.
    const arrivals = [
      [error, { rules }],
      [error, { debug: true }],
      [
        error,
        {
          rules: [
            rule(
              P.when(() => true),
              () => ({ status: 503 }),
            ),
          ],
        },
      ],
      [new Error('outer', { cause: new Error(`while saving: ${error.message}`, { cause: error }) })],
      [new AggregateError([error])],
      [Object.assign(new Error('outer'), { details: { failure: error } })],
      ...(error instanceof Error && !(error instanceof DOMException) ? [[httpError(400, error)]] : []),
    ];
    for (const [thrown, options] of arrivals) {
      const arrived = outcome(thrown, options);
      expect(arrived.line + arrived.body + JSON.stringify(arrived.headers)).not.toMatch(LEAK);
    }
  });
});

test("a user's rule can make an upstream's 404 their own", async () => {
  const error = await upstream.find(({ id }) => id === 'axios.404').make();
  const own = rule({ response: { status: 404 }, config: { url: P.string.includes('/404') } }, () => ({
    status: 404,
    code: 'no_profile',
  }));
  expect(outcome(error, { rules: [own] })).toMatchObject({ status: 404, log: { upstream: { status: 404 } } });
});

test('a response that fails its schema is our fault, whatever checked it', async () => {
  const [{ default: Fastify }, { z }] = await Promise.all([import('fastify'), import('zod4')]);
  const app = Fastify().setErrorHandler((error) => ({ status: outcome(error).status }));
  app.get(
    '/',
    {
      schema: { response: { 200: {} } },
      serializerCompiler: () => (data) => JSON.stringify(z.object({ status: z.number() }).parse(data)),
    },
    () => ({}),
  );
  expect((await app.inject('/')).json()).toEqual({ status: 500 });
});

test("a token that cannot be signed is the server's fault", async () => {
  const [{ SignJWT }, { createSigner }] = await Promise.all([import('jose'), import('fast-jwt')]);
  for (const sign of [
    () => new SignJWT({}).sign(new Uint8Array(32)),
    async () => createSigner({ key: 'k' })({ exp: 'x' }),
  ]) {
    expect(outcome(await sign().catch((error) => error), { rules }).log).toMatchObject({
      problem: { status: 500 },
      err: { code: expect.stringMatching(/JW/) },
    });
  }
});
