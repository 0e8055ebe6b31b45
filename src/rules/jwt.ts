import { P } from 'ts-pattern';
import type { Meaning } from '../errors/meaning.js';
import { pick } from '../errors/read.js';
import type { Rule } from '../match/rule.js';
import { type Disclosure, disclose, family, like, oneOf } from './known.js';

// RFC 6750 has `invalid_token` for both, and no error at all for a request that brought no token.
export const EXPIRED: Meaning = {
  status: 401,
  code: 'token_expired',
  detail: 'The access token has expired.',
  headers: { 'www-authenticate': 'Bearer error="invalid_token", error_description="The access token has expired"' },
};
export const INVALID: Meaning = {
  status: 401,
  code: 'token_invalid',
  detail: 'The access token is not valid.',
  headers: { 'www-authenticate': 'Bearer error="invalid_token"' },
};
const MISSING: Meaning = {
  ...INVALID,
  detail: 'An access token is required.',
  headers: { 'www-authenticate': 'Bearer' },
};

// jsonwebtoken has one class for a bad token and for a bad key or option. Only the message tells them apart.
const BAD_TOKEN = like(
  /^(?:jwt (?:malformed|must be a string|signature is required|\w+ invalid)|invalid (?:token|signature|algorithm|nbf value|exp value)|iat required|please specify "none")/,
);
const BAD_KEY = like(/secret or public key|^secretOrPublicKey/);

const JOSE_BAD_TOKEN = oneOf(
  'ERR_JWT_INVALID',
  'ERR_JWT_CLAIM_VALIDATION_FAILED',
  'ERR_JWS_INVALID',
  'ERR_JWS_SIGNATURE_VERIFICATION_FAILED',
  'ERR_JWE_INVALID',
  'ERR_JWE_DECRYPTION_FAILED',
  'ERR_JOSE_ALG_NOT_ALLOWED',
  'ERR_JWKS_NO_MATCHING_KEY',
);

const jwt = family('jwt');

/**
 * Answers a bad token from jsonwebtoken, jose or express-jwt with a 401 and `WWW-Authenticate`. It is opt-in because
 * only you know that the tokens your app verifies are its clients' credentials. A missing server key stays a 500.
 *
 * @example createErrorHandler({ rules: [...jwtRules] })
 */
export const jwtRules: readonly Rule[] = [
  jwt({ name: 'TokenExpiredError' }, EXPIRED),
  jwt({ name: 'NotBeforeError' }, INVALID),
  jwt({ name: 'JsonWebTokenError', message: oneOf('jwt must be provided') }, MISSING),
  jwt({ name: 'JsonWebTokenError', message: BAD_TOKEN }, INVALID),
  // jose
  jwt({ code: 'ERR_JWT_EXPIRED' }, EXPIRED),
  jwt({ code: JOSE_BAD_TOKEN, name: P.string }, INVALID),
  jwt(
    {
      code: 'ERR_JOSE_NOT_SUPPORTED',
      message: like(/^(?:Unsupported "alg" value for|Extension Header Parameter|alg none )/),
    },
    INVALID,
  ),
  // express-jwt says 401 whatever went wrong inside it.
  jwt({ name: 'UnauthorizedError', inner: { name: 'TokenExpiredError' } }, EXPIRED),
  jwt({ name: 'UnauthorizedError', inner: { message: BAD_KEY } }, { status: 500 }),
  jwt({ name: 'UnauthorizedError', inner: P.nonNullable, code: like(/^credentials_/) }, MISSING),
  jwt({ name: 'UnauthorizedError', inner: P.nonNullable, code: oneOf('invalid_token', 'revoked_token') }, INVALID),
];

export const jwtDisclosures: readonly Disclosure[] = [
  // jose puts the token's claims in `payload`, and again in `cause`.
  {
    ...disclose({ code: oneOf('ERR_JWT_EXPIRED', 'ERR_JWT_CLAIM_VALIDATION_FAILED'), claim: P.string }, (error) => ({
      fields: pick(error, ['claim', 'reason']),
      hideCause: true,
    })),
    publicMessage: true,
  },
];
