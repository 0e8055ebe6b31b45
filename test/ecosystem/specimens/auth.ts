import { CANARY, collection, headers, through } from './harness.js';

const { all, add } = collection();
export default all;

const claims = { sub: 'u1', secret: CANARY };
const key = (text) => new TextEncoder().encode(text.padEnd(32, '.'));
const b64 = (text) => Buffer.from(text).toString('base64url');
add('jsonwebtoken.expired', 'jsonwebtoken', (j) => j.verify(j.sign(claims, CANARY, { expiresIn: -1 }), CANARY));
add('jsonwebtoken.malformed', 'jsonwebtoken', (j) => j.verify(CANARY, CANARY));
add('jsonwebtoken.signature', 'jsonwebtoken', (j) => j.verify(j.sign(claims, 'other'), CANARY));
add('jsonwebtoken.payload', 'jsonwebtoken', (j) =>
  j.verify(`${b64('{"alg":"HS256","typ":"JWT"}')}.${b64(CANARY)}.x`, CANARY),
);
add('jsonwebtoken.no-secret', 'jsonwebtoken', (j) => j.verify(j.sign(claims, CANARY), undefined));
const signed = (jose, exp, secret) =>
  new jose.SignJWT(claims).setProtectedHeader({ alg: 'HS256' }).setExpirationTime(exp).sign(key(secret));
add('jose.expired', 'jose', async (j) => j.jwtVerify(await signed(j, 1, CANARY), key(CANARY)));
add('jose.signature', 'jose', async (j) => j.jwtVerify(await signed(j, '1h', 'other'), key(CANARY)));
for (const [id, init] of [
  ['missing', {}],
  ['invalid', { headers }],
])
  add(`express-jwt.${id}`, 'express-jwt', (_, { expressjwt }) =>
    through(expressjwt({ secret: CANARY, algorithms: ['HS256'] }), init),
  );
