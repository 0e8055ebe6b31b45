// Redaction against two public scanners. The formats were chosen, before any was tried, from the rule list of gitleaks
// (https://github.com/gitleaks/gitleaks, config/gitleaks.toml), and go by its rule ids. secretlint's recommended preset
// (https://github.com/secretlint/secretlint) is the oracle. The key names and reasons are model-labelled.
// Every value is fake, and made at run time. SECRETS_REPORT=1 prints the figures.
import { createHash } from 'node:crypto';
import { lintSource } from '@secretlint/core';
import { creator } from '@secretlint/secretlint-rule-preset-recommend';
import { describe, expect, it } from 'vitest';
import { errorWith, outcome } from '../support/recording.js';

const DIGITS = '0123456789';
const UPPER = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ';
const LETTERS = UPPER + UPPER.toLowerCase();

let draws = 0;
/** Text that looks random, and is the same on each run. */
const from = (alphabet: string) => (length: number) => {
  const bytes = createHash('shake256', { outputLength: length }).update(String(draws++)).digest();
  return Array.from(bytes, (byte) => alphabet[byte % alphabet.length]).join('');
};
const digits = from(DIGITS);
const hex = from(`${DIGITS}abcdef`);
const letters = from(LETTERS);
const upper = from(UPPER + DIGITS);
const base32 = from(`${UPPER}234567`);
const alnum = from(LETTERS + DIGITS);
const base64 = from(`${LETTERS}${DIGITS}+/`);
const urlSafe = from(`${LETTERS}${DIGITS}-_`);
const uuid = () => [8, 4, 4, 4, 12].map(hex).join('-');
const encoded = (text: string) => Buffer.from(text).toString('base64url');
const armoured = (label: string, headers = '') =>
  `-----BEGIN ${label}-----\n${headers}MII${base64(61)}\n${base64(64)}\n${base64(64)}\n${base64(42)}==\n-----END ${label}-----`;

/** Each makes what is public in a value, which may stay in the log, and then what is secret. */
const formats: Record<string, () => [string, string]> = {
  // Cloud and infrastructure
  'aws-access-token': () => ['AKIA', base32(16)],
  'aws-access-token (temporary)': () => ['ASIA', base32(16)],
  'gcp-api-key': () => ['AIza', urlSafe(35)],
  'azure-ad-client-secret': () => ['', `${alnum(3)}8Q~${urlSafe(34)}`],
  'alibaba-access-key-id': () => ['LTAI', alnum(20)],
  'digitalocean-pat': () => ['dop_v1_', hex(64)],
  'heroku-api-key-v2': () => ['HRKU-AA', urlSafe(58)],
  'flyio-access-token': () => ['fm2_', base64(120)],
  'databricks-api-token': () => ['dapi', hex(32)],
  'planetscale-password': () => ['pscale_pw_', urlSafe(43)],
  'hashicorp-tf-api-token': () => [`${alnum(14)}.atlasv1.`, alnum(67)],
  'vault-service-token': () => ['hvs.', urlSafe(95)],
  'doppler-api-token': () => ['dp.pt.', alnum(43)],
  'grafana-service-account-token': () => ['glsa_', `${alnum(32)}_${hex(8)}`],
  'sentry-user-token': () => ['sntryu_', hex(64)],
  'new-relic-user-api-key': () => ['NRAK-', upper(27)],
  // AI
  'openai-api-key (project)': () => ['sk-proj-', `${urlSafe(74)}${encoded('OpenAI')}${urlSafe(73)}A`],
  'openai-api-key (legacy)': () => ['sk-', `${alnum(20)}${encoded('OpenAI')}${alnum(20)}`],
  'anthropic-api-key': () => ['sk-ant-api03-', `${urlSafe(93)}AA`],
  'huggingface-access-token': () => ['hf_', letters(34)],
  'perplexity-api-key': () => ['pplx-', alnum(48)],
  'aws-amazon-bedrock-api-key-long-lived': () => ['ABSK', `${base64(127)}=`],
  // Source hosting, packages and work tools
  'github-pat': () => ['ghp_', alnum(36)],
  'github-fine-grained-pat': () => ['github_pat_', `${alnum(22)}_${alnum(59)}`],
  'github-oauth': () => ['gho_', alnum(36)],
  'github-app-token': () => ['ghs_', alnum(36)],
  'gitlab-pat': () => ['glpat-', urlSafe(20)],
  'gitlab-deploy-token': () => ['gldt-', urlSafe(20)],
  'gitlab-runner-authentication-token': () => ['glrt-', urlSafe(20)],
  'npm-access-token': () => ['npm_', alnum(36)],
  'pypi-upload-token': () => ['pypi-AgEIcHlwaS5vcmc', urlSafe(150)],
  'atlassian-api-token': () => ['ATATT3', `${urlSafe(177)}=${upper(8)}`],
  'linear-api-key': () => ['lin_api_', alnum(40)],
  'notion-api-token': () => ['ntn_', digits(11) + alnum(35)],
  'postman-api-token': () => ['PMAK-', `${hex(24)}-${hex(34)}`],
  // Chat and mail
  'slack-bot-token': () => ['xoxb-', `${digits(12)}-${digits(13)}-${alnum(24)}`],
  'slack-user-token': () => ['xoxp-', `${digits(12)}-${digits(12)}-${digits(13)}-${hex(32)}`],
  'slack-app-token': () => ['xapp-1-', `A${upper(10)}-${digits(13)}-${hex(64)}`],
  'slack-webhook-url': () => [`https://hooks.slack.com/services/T${upper(10)}/B${upper(10)}/`, alnum(24)],
  'microsoft-teams-webhook': () => [
    `https://acme.webhook.office.com/webhookb2/${uuid()}@${uuid()}/IncomingWebhook/`,
    `${hex(32)}/${uuid()}`,
  ],
  'discord-bot-token': () => [`${encoded(`1${digits(18)}`)}.`, `G${urlSafe(5)}.${urlSafe(38)}`],
  'telegram-bot-api-token': () => [`${digits(10)}:`, `AA${urlSafe(33)}`],
  'twilio-api-key': () => ['SK', hex(32)],
  'sendgrid-api-token': () => ['SG.', `${urlSafe(22)}.${urlSafe(43)}`],
  'mailgun-private-api-token': () => ['key-', hex(32)],
  // Payment and commerce
  'stripe-access-token': () => ['sk_live_', alnum(99)],
  'stripe-access-token (restricted)': () => ['rk_live_', alnum(24)],
  'square-access-token': () => ['EAAA', urlSafe(60)],
  'shopify-access-token': () => ['shpat_', hex(32)],
  'plaid-api-token': () => ['access-production-', uuid()],
  // Keys
  jwt: () => [`${encoded('{"alg":"HS256","typ":"JWT"}')}.`, `${encoded(`{"sub":"${uuid()}"}`)}.${urlSafe(43)}`],
  'private-key (PKCS #8)': () => ['', armoured('PRIVATE KEY')],
  'private-key (encrypted RSA)': () => [
    '',
    armoured('RSA PRIVATE KEY', `Proc-Type: 4,ENCRYPTED\nDEK-Info: AES-128-CBC,${hex(32).toUpperCase()}\n\n`),
  ],
  'private-key (OpenSSH)': () => ['', armoured('OPENSSH PRIVATE KEY')],
  'private-key (PGP)': () => ['', armoured('PGP PRIVATE KEY BLOCK', 'Version: GnuPG v2\n\n')],
  'age-secret-key': () => ['AGE-SECRET-KEY-1', from('QPZRY9X8GF2TVDW0S3JN54KHCE6MUA7L')(58)],
};

/** Several values of each format, since a `-` or `/` in one may end a match early. */
const samples = Object.entries(formats).flatMap(([format, make]) =>
  Array.from({ length: 5 }, () => {
    const [open, secret] = make();
    const message = `The provider turned down ${open}${secret} this morning`;
    return { format, secret: secret.replace(/-----.*-----/g, ''), message };
  }),
);

/** Whether any twelve characters in a row of the secret are in the line. */
const leaks = (line: string, secret: string) => [...secret.matchAll(/(?=(\S{12}))/g)].some(([, s]) => line.includes(s));
const unique = (list: string[]) => [...new Set(list)];

function expectNineInTen(missed: string[], total: number) {
  const summary = `${total - missed.length} of ${total} are redacted. Missed: ${missed.join(', ') || 'none'}`;
  if (process.env.SECRETS_REPORT === '1') process.stdout.write(`${summary}\n`);
  expect(1 - missed.length / total, summary).toBeGreaterThanOrEqual(0.9);
}

describe("formats from gitleaks' rules, in plain prose", () => {
  it('redacts nine in ten', () => {
    const missed = samples.filter(({ message, secret }) => leaks(outcome(new Error(message)).line, secret));
    expectNineInTen(unique(missed.map(({ format }) => format)), Object.keys(formats).length);
  });

  it('keeps the words around them', () => {
    const eaten = samples.filter(
      ({ message }) => !/^The provider turned down .* this morning$/s.test(outcome(new Error(message)).log.err.message),
    );
    expect(unique(eaten.map(({ format }) => format))).toEqual([]);
  });
});

describe("secretlint's recommended preset", () => {
  const KNOWN = /^(aws-access|openai|github|npm|linear|slack|sendgrid|shopify|private-key \((PKCS|OpenSSH))/;

  async function scan(content: string) {
    // The preset leaves out AWS key ids unless it is asked.
    const rules = [{ id: '@secretlint/secretlint-rule-aws', options: { enableIDScanRule: true } }];
    const { messages } = await lintSource({
      source: { content, filePath: 'app.log', ext: '.log', contentType: 'text' },
      options: { config: { rules: [{ id: creator.meta.id, rule: creator, rules }] }, noPhysicFilePath: true },
    });
    return messages.map(({ messageId }) => messageId);
  }

  it.each(Object.keys(formats).filter((format) => KNOWN.test(format)))('flags %s in the input', async (known) => {
    expect(await scan(samples.find(({ format }) => format === known).message)).not.toEqual([]);
  });

  it('finds nothing in a log line', async () => {
    const found = [];
    for (const { format, message } of samples) {
      const { line, log } = outcome(new Error(message));
      // The message by itself too, since JSON escapes the line breaks of a key.
      for (const id of await scan(`${line}\n${log.err.message}`)) found.push(`${format}: ${id}`);
    }
    expect(unique(found)).toEqual([]);
  });
});

const words = (text: string) => text.trim().split(/\s+/);

const secretKeys = words(`
  dbPass DB_PWD PGPASSWORD MYSQL_PWD smtp_pass passphrase bindCredentials keystorePass
  STRIPE_KEY OPENAI_KEY SECRET_KEY_BASE APP_KEY masterKey signingKey encryption_key hmacKey AccountKey
  SUPABASE_SERVICE_ROLE_KEY Ocp-Apim-Subscription-Key X-Amz-Security-Token x-functions-key client-key-data
  connect.sid JSESSIONID PHPSESSID _csrf code_verifier client_assertion SAMLResponse GITHUB_PAT _auth
  otp recoveryCodes mnemonic cvv2
`);

const harmlessKeys = words(`
  key primaryKey foreignKey sortKey partitionKey cacheKey objectKey idempotencyKey routingKey publicKey keyword
  author authority passenger bypass compass passed passRate tokenCount max_tokens token_type tokenizer
  secretName secretary passwordPolicy sessionCount signal pinned shipping footprint
`);

const reasons = [
  'Could not refresh the access token: invalid_grant',
  'Failed to read secret: AccessDeniedException',
  "Access denied for user 'app'@'10.0.0.7' (using password: NO)",
  "Access denied for user 'app'@'10.0.0.7' (using password: YES)",
  'password authentication failed for user "app"',
  'SASL: SCRAM-SERVER-FIRST-MESSAGE: client password must be a string',
  'WRONGPASS invalid username-password pair or user is disabled.',
  'NOAUTH Authentication required.',
  "Unexpected token '<'",
  'Unexpected token < in JSON at position 0',
  'Invalid token: expired',
  'Could not verify token: jwt malformed',
  'secretOrPrivateKey must have a value',
  'Invalid API key: undefined',
  'Bad header Authorization: Bearer undefined',
  'Could not sign in with token=null',
  'Invalid pin: NaN',
  'Bearer token is missing',
  'Basic authentication is not supported',
  'The security token included in the request is expired',
  'Could not load credentials: CredentialsProviderError',
  'Failed to fetch token: ECONNREFUSED',
  'Failed to get access token: 401 Unauthorized',
  'Error loading private key: ERR_OSSL_UNSUPPORTED',
  'error:1E08010C:DECODER routines::unsupported',
  'authorization: permission denied',
  'Invalid password: too short',
  'Missing required key: STRIPE_SECRET_KEY',
  'Duplicate key: users_email_key',
  'No signatures found matching the expected signature for payload',
  "This model's maximum context length is 8192 tokens, however you requested 9001 tokens",
  'No such payment_intent: pi_3MtwBwLkdIwHu7ix28a3tqPa',
];

describe('key names', () => {
  /** The log lines of a value under a key, as a field of the error and as an assignment in its message. */
  const ways = {
    field: (key: string, value: unknown) => outcome(errorWith({ details: { [key]: value } })).line,
    message: (key: string, value: unknown) => outcome(new Error(`Could not start with ${key}=${value} set`)).line,
  };
  // Nothing in its form gives it away, so that only the key can.
  const VALUE = 'plum7Orchard42';

  it.each(Object.keys(ways))('redacts nine in ten hard ones, in a %s', (way) => {
    expectNineInTen(
      secretKeys.filter((key) => ways[way](key, VALUE).includes(VALUE)),
      secretKeys.length,
    );
  });

  it.each(Object.keys(ways))('keeps the harmless ones, in a %s', (way) => {
    const eaten = harmlessKeys.filter((key) => {
      const value = key === 'max_tokens' ? 131_072 : VALUE;
      return !new RegExp(`${key}\\W+${value}`).test(ways[way](key, value));
    });
    expect(eaten).toEqual([]);
  });
});

it.each(reasons)('keeps the reason: %s', (reason) => {
  expect(outcome(new Error(reason)).log.err.message).toBe(reason);
});
