import { P } from 'ts-pattern';
import { meaningOfClass } from '../../errors/define.js';
import { TokenExpired, TokenInvalid } from '../../errors/library-codes.js';
import { ownStatusOf } from '../../errors/status.js';
import { read } from '../../support/read.js';
import { FUNCTION, like, named, oneOf } from '../guards.js';
import type { Origin } from '../guesses/origin.js';
import type { BuiltInMeaning, Library } from '../library.js';
import { library } from '../library.js';
import { client, clientTable } from '../upstream/client.js';
import { UPSTREAM_FAILED, UPSTREAM_TIMED_OUT } from '../upstream/meanings.js';

const TOKEN_EXPIRED: BuiltInMeaning = { ...meaningOfClass(TokenExpired), rule: 'jwt' };
const TOKEN_INVALID: BuiltInMeaning = { ...meaningOfClass(TokenInvalid), rule: 'jwt' };
// RFC 6750 says that the challenge has no `error` if the request brought no token.
const TOKEN_MISSING: BuiltInMeaning = {
  ...TOKEN_INVALID,
  detail: 'An access token is required.',
  headers: { 'www-authenticate': 'Bearer' },
};
const SERVER_KEY_UNUSABLE: BuiltInMeaning = { rule: 'jwt', status: 500 };
const ISSUER_FAILED: BuiltInMeaning = { ...UPSTREAM_FAILED, rule: 'jwt' };

/** The libraries use the same codes and messages when they cannot sign a token, which is the server's fault. */
const isFromSigning = (_: unknown, { frames }: Origin): boolean =>
  frames.some(({ file, dependency }) => dependency && /[/_]sign(?:er)?\.js$/.test(file));

// jsonwebtoken has one class for a bad token and for a bad key or option. Only the message tells them apart.
const BAD_TOKEN = like(
  /^(?:jwt (?:malformed|must be a string|signature is required|\w+ invalid)|invalid (?:token|signature|algorithm|nbf value|exp value)|iat required|please specify "none")/,
);
// The token has chosen an algorithm that the server's key is not for.
const OTHER_ALGORITHM = like(/^"alg" parameter (?:"ES\d+" requires curve|for "[\w-]+" key type must be)/);
const UNKNOWN_KEY_ID = like(/^error in secret or public key callback: Unable to find a signing key/);
const BAD_KEY = like(/secret or public key|^secretOrPublicKey/);

export const jsonwebtoken: readonly Library[] = [
  library(
    { name: oneOf('TokenExpiredError', 'NotBeforeError', 'JsonWebTokenError') },
    {
      meanings: [
        [{ name: 'TokenExpiredError' }, TOKEN_EXPIRED],
        [{ name: 'NotBeforeError' }, TOKEN_INVALID],
        [{ message: 'jwt must be provided' }, TOKEN_MISSING],
        [{ message: P.union(BAD_TOKEN, UNKNOWN_KEY_ID) }, TOKEN_INVALID],
      ],
      safeFields: ['expiredAt', 'date'],
      publicMessage: true,
    },
  ),
  library({ name: 'Error', message: OTHER_ALGORITHM }, { except: isFromSigning, meanings: () => TOKEN_INVALID }),
  // An elliptic-curve signature of the wrong length
  library({ name: 'TypeError', message: like(/^"ES\d+" signatures must be/) }, { meanings: () => TOKEN_INVALID }),
];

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
const JOSE_BAD_HEADER = like(/^(?:Unsupported "alg" value for|Extension Header Parameter|alg none )/);

export const jose: readonly Library[] = [
  library(
    { code: like(/^ERR_(?:JW|JOSE_)/) },
    {
      except: isFromSigning,
      meanings: [
        [{ code: 'ERR_JWT_EXPIRED' }, TOKEN_EXPIRED],
        [{ code: JOSE_BAD_TOKEN }, TOKEN_INVALID],
        [{ code: 'ERR_JOSE_NOT_SUPPORTED', message: JOSE_BAD_HEADER }, TOKEN_INVALID],
        [{ code: 'ERR_JOSE_GENERIC', message: like(/JSON Web Key Set HTTP response/) }, ISSUER_FAILED],
      ],
    },
  ),
  // A failed claim has the token's claims in `payload`, and again in `cause`.
  library(
    { claim: P.string, code: like(/^ERR_JWT_/) },
    { safeFields: ['claim', 'reason'], hideCause: true, publicMessage: true },
  ),
];

/** express-jwt says 401 whatever went wrong inside it. */
export const expressJwt: Library = library(
  { inner: P.nonNullable, name: 'UnauthorizedError' },
  {
    meanings: [
      [{ inner: { name: 'TokenExpiredError' } }, TOKEN_EXPIRED],
      // It needs a `secret` at start-up, so this one is a function that has no key for the token, as jwks-rsa's is.
      [{ inner: { message: 'secret or public key must be provided' } }, TOKEN_INVALID],
      [{ inner: { message: BAD_KEY } }, SERVER_KEY_UNUSABLE],
      [{ code: like(/^credentials_/) }, TOKEN_MISSING],
      [{ code: oneOf('invalid_token', 'revoked_token') }, TOKEN_INVALID],
    ],
  },
);

/** koa-jwt also says 401 when the server has no key, or cannot fetch it. */
export const koaJwt: Library = library(
  { originalError: P.nonNullable, name: 'UnauthorizedError' },
  {
    meanings: [
      [{ originalError: { message: 'Secret not provided' } }, SERVER_KEY_UNUSABLE],
      [{ originalError: { syscall: P.string, path: P.string } }, SERVER_KEY_UNUSABLE], // A key file
      [{ originalError: P.union({ syscall: P.string }, { name: 'JwksError' }) }, ISSUER_FAILED],
    ],
  },
);

export const fastJwt: Library = library(
  { code: like(/^FAST_JWT_/) },
  {
    except: isFromSigning,
    meanings: [
      [{ code: 'FAST_JWT_EXPIRED' }, TOKEN_EXPIRED],
      [{ code: 'FAST_JWT_INVALID_TYPE', message: like(/^The token must be/) }, TOKEN_MISSING],
      // The app's key function has no key for this token.
      [{ code: 'FAST_JWT_KEY_FETCHING_ERROR', message: like(/^The key returned from the callback/) }, TOKEN_INVALID],
      // A signature of the wrong length. With any other cause, the server's key cannot be used.
      [{ code: 'FAST_JWT_VERIFY_ERROR', originalError: { message: like(/signatures? must be/) } }, TOKEN_INVALID],
      [
        {
          code: like(
            /_(?:MALFORMED|INACTIVE|MISSING_(?:SIGNATURE|REQUIRED_CLAIM)|INVALID_(?:SIGNATURE|ALGORITHM|PAYLOAD|TYPE|CRIT_HEADER|CLAIM_\w+))$/,
          ),
        },
        TOKEN_INVALID,
      ],
    ],
  },
);

/** Checking a token against an issuer's published keys. */
export const keySets: readonly Library[] = [
  // jwks-rsa
  library({ name: 'SigningKeyNotFoundError' }, { meanings: () => TOKEN_INVALID }),
  // express-oauth2-jwt-bearer says 401 when the issuer is down.
  library({ code: 'invalid_token', message: like(/^Failed to fetch /) }, { meanings: () => ISSUER_FAILED }),
];

/** Its classes have no `name`, and a failed claim's message quotes the claim. */
const awsBadToken: Library = library(
  {
    constructor: named(
      /^(?:(?:Cognito|Alb)?Jwt(?:Parse|Expired|NotBefore|Invalid\w+|WithoutValidKid)|KidNotFoundInJwks|JwkInvalidUse|WaitPeriodNotYetEndedJwk)Error$/,
    ),
  },
  {
    // An app may give its own classes these names. In a bundle, only their status shows that.
    except: (error, { maker }) => maker === 'app' || (maker === 'unknown' && ownStatusOf(error) !== undefined),
    meanings: [
      [{ constructor: named(/^JwtExpiredError$/) }, TOKEN_EXPIRED],
      [P.any, TOKEN_INVALID],
    ],
    safeFields: [],
    quotes: [{ after: / not allowed: /, until: /\. Expected/, example: 'Audience not allowed: CANARY. Expected: api' }],
  },
);

export const awsJwtVerify: readonly Library[] = [
  awsBadToken,
  // With several issuers, the token's own `iss` picks one. This class is otherwise for a wrong set-up.
  library(
    {
      constructor: named(/^ParameterValidationError$/),
      message: like(/^issuer (?:not configured: |must be provided$)/),
    },
    {
      meanings: () => TOKEN_INVALID,
      safeFields: [],
      quotes: [{ after: /^issuer not configured: /, example: 'issuer not configured: CANARY' }],
    },
  ),
  client(
    { constructor: named(/^(?:NonRetryable)?FetchError$/), name: 'Error', message: like(/^Failed to fetch https:/) },
    { meanings: clientTable([[{ message: like(/: Response time-out/) }, UPSTREAM_TIMED_OUT]]) },
  ),
];

/** The reason that passport-jwt gives a callback for a request with no token. For a bad token it gives jsonwebtoken's error. */
export const passportJwt: Library = library(
  { name: 'Error', message: 'No auth token' },
  { except: (_, { maker }) => maker === 'app', meanings: () => TOKEN_MISSING },
);

/** Its other errors are about the server's keys or options. */
const HONO_BAD_TOKEN = like(/^Jwt(?:Token\w+|Header\w+|PayloadRequiresAud|\w*Algorithm(?:Mismatch|NotAllowed))$/);

const honoMeaning = (error: unknown): BuiltInMeaning =>
  read(error, 'name') === 'JwtTokenExpired' ? TOKEN_EXPIRED : TOKEN_INVALID;

export const honoJwt: readonly Library[] = [
  // Each message quotes the token or its claims, and the class says the rest.
  library(
    { name: HONO_BAD_TOKEN },
    { meanings: honoMeaning, safeFields: [], safeMessage: (error) => honoMeaning(error).detail },
  ),
  // The middleware
  library(
    { getResponse: FUNCTION, status: 401, cause: { name: HONO_BAD_TOKEN } },
    { meanings: ({ cause }) => honoMeaning(cause) },
  ),
];
