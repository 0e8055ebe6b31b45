import { generateKeyPairSync } from 'node:crypto';
import { expect, test } from 'vitest';
import { errorWith, outcome, SECRET } from '../support/recording.js';

const logged = (message) => outcome(new Error(message)).log.err.message;
const fake = (length) => 'Ab3xQ9zK7mW2'.repeat(20).slice(0, length);

test.each([
  ...['dbPass', 'DB_PASS', 'STRIPE_KEY', 'ACME_KEY', 'connect.sid', 'PHPSESSID', 'secretKeyBase', 'privateKeyPem'],
  ...['x-functions-key', 'serviceRoleKey', 'recoveryCodes', 'code_verifier', 'SENTRY_DSN', 'cardCvc', 'proxy_auth'],
])('the key %s is a secret', (key) => {
  expect(outcome(errorWith({ [key]: SECRET }, `with ${key}=${SECRET}`)).line).not.toContain(SECRET);
});

test.each([
  'cacheKey',
  'foreignKey',
  'idempotencyKey',
  'PUBLIC_KEY',
  'bypass',
  'messageSid',
  'statusCode',
  'path',
  'compass',
])('the key %s is not', (key) => expect(outcome(errorWith({ [key]: 'kept' })).log.err[key]).toBe('kept'));

test.each([
  'Could not refresh access token: invalid_grant',
  'Failed to load secret: AccessDeniedException',
  'Failed to create session: SQLITE_BUSY',
  "Access denied for user 'app'@'db' (using password: NO)",
  'Authorization: Bearer undefined',
  'refresh_token: invalid_grant',
  'GET http://auth:8080/login failed',
  'POST /webhooks/subscription-cancelled',
  'GET https://a.example/?id=undefined&n=NaN',
  'postgres://undefined:undefined@db/shop',
  '{"apiKey":"undefined","password":""}',
  'Order 4111111111111112 at 1797700000000',
  'Missing STRIPE_KEY for task-runner-with-a-long-name-that-is-no-token',
])('the reason stays: %s', (message) => expect(logged(message)).toBe(message));

test.each([
  ['card 4111 1111 1111 1111 and 378282246310005', 'card [redacted] and [redacted]'],
  ['password:     `two words` <Password>x</Password>', 'password:     [redacted] <Password>[redacted]</Password>'],
  ['https://api.example:443?email=a@b.example', 'https://api.example:443?email=[redacted]'],
  ['wrong password: my_secret_words', 'wrong password: [redacted]'],
  [
    `POST https://hooks.slack.com/services/T0AAAAAAA/B0AAAAAAAAA/${fake(24)}`,
    'POST https://hooks.slack.com/services/T0AAAAAAA/B0AAAAAAAAA/[redacted]',
  ],
  [
    `https://discord.com/api/webhooks/1234567890123456789/${fake(68)}`,
    'https://discord.com/api/webhooks/1234567890123456789/[redacted]',
  ],
  [
    `https://api.telegram.org/bot1234567890:AA${fake(33)}/sendMessage`,
    'https://api.telegram.org/[redacted]/sendMessage',
  ],
  [
    `Headers.append: "${fake(9)}\nx" is an invalid header value.`,
    'Headers.append: "[redacted]" is an invalid header value.',
  ],
  ['Unexpected token \'<\', "<!DOCTYPE "... is not valid JSON', "Unexpected token '<', [redacted] is not valid JSON"],
])('%s', (message, expected) => expect(logged(message)).toBe(expected));

test('an encrypted private key', () => {
  const options = { type: 'sec1', format: 'pem', cipher: 'aes-128-cbc', passphrase: 'fake' };
  const pem = generateKeyPairSync('ec', { namedCurve: 'P-256' }).privateKey.export(options);
  expect(logged(`Cannot load ${pem}from disk`)).toBe('Cannot load [redacted]\nfrom disk');
});

test.each([
  ['/invite/:token/accept', '/invite/X/accept'],
  ['/:apiKey', '/mounted/X'],
  ['/reset/[resetToken]', '/reset/X'],
  ['/t/:token/*rest', '/t/X/a/b'],
])('the secret parameter in %s', (route, path) => {
  const { log } = outcome(1, {}, { method: 'GET', url: path.replace('X', SECRET), route });
  expect(log.http.path).toContain('[redacted]');
  expect(log.http.path).not.toContain(SECRET);
});

test('a hook gets the redacted error as a real Error', () => {
  let seen;
  const onError = ({ redactedError }) => {
    seen = redactedError;
  };
  outcome(new TypeError(`password=${SECRET}`, { cause: errorWith({ token: SECRET }, 'inner') }), { onError });
  expect([seen, seen.cause]).toEqual([expect.any(Error), expect.any(Error)]);
  expect(seen).toMatchObject({ name: 'TypeError', message: 'password=[redacted]', cause: { token: '[redacted]' } });
  expect(seen.stack).toMatch(/^TypeError: password=\[redacted\]\n.*redaction\.test/);
});

test('a secret parameter is taken out of every field, also when it is decoded', () => {
  const error = errorWith({ link: `/invites/${SECRET}+`, copy: `${SECRET}2` }, `No invite ${SECRET}+`);
  const { line } = outcome(
    error,
    {},
    { method: 'GET', url: `/invite/${SECRET}%2B/${SECRET}2`, route: '/invite/*token' },
  );
  expect(line).not.toContain(SECRET);
});

test('nested credentials, and a password on a command line', () => {
  const message = `tool --password ${SECRET} read {"credentials":{"a":{"b":1},"k":"${SECRET}"},"n":1}`;
  expect(outcome(errorWith({ args: ['tool', '--password', SECRET] }, message)).log.err).toMatchObject({
    message: 'tool --password [redacted] read {"credentials":[redacted],"n":1}',
    args: ['tool', '--password', '[redacted]'],
  });
});
