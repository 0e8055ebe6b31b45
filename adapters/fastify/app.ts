import type { FastifyInstance } from 'fastify';
import type { Check } from '../../src/support/checks.js';
import { read } from '../../src/support/read.js';

/** An instance with any server (HTTP/2 too), logger and type provider. */
// biome-ignore lint/suspicious/noExplicitAny: FastifyInstance is invariant in these parameters
export type AnyFastify = FastifyInstance<any, any, any, any, any>;

export const AN_APP: Check = [(value) => typeof read(value, 'setErrorHandler') === 'function', 'a Fastify instance'];
