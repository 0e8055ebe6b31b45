import { CANARY, collection, internal, raise } from './harness.js';

const { all, add } = collection();
export default all;

add('http-errors.404', 'http-errors', (h) => raise(h(404, 'No such order')));
add('http-errors.500', 'http-errors', (h) => raise(h(500, internal)));
add('http-errors.401', 'http-errors', (h) =>
  raise(h(401, 'Sign in first', { headers: { 'WWW-Authenticate': 'Bearer' } })),
);
add('http-errors.400-hidden', 'http-errors', (h) => raise(h(400, internal, { expose: false })));
add('boom.badRequest', '@hapi/boom', (B) => raise(B.badRequest('Bad order', { password: CANARY })));
add('boom.unauthorized', '@hapi/boom', (B) => raise(B.unauthorized('Token expired', 'Bearer')));
add('boom.badImplementation', '@hapi/boom', (B) => raise(B.badImplementation(internal)));
add('fastify-error.404', '@fastify/error', (create) => raise(new (create('APP_NO_ORDER', 'No order %s', 404))(7)));
add('fastify-error.default', '@fastify/error', (create) => raise(new (create('APP_DB', '%s'))(internal)));
add('nest.HttpException', '@nestjs/common', (_, n) => raise(new n.HttpException('Not your order', 403)));
add('nest.BadRequest', '@nestjs/common', (_, n) => raise(new n.BadRequestException(['email is required'])));
add('nest.500', '@nestjs/common', (_, n) => raise(new n.InternalServerErrorException(internal)));
