import { AN_ERROR_CLASS } from '../errors/define.js';
import { A_SCHEMA, isSchema } from '../errors/schema.js';
import { A_SUCCESS_STATUS } from '../result/run.js';
import { A_BOOLEAN, A_STRING, AN_OBJECT, type Check, listOf } from '../support/checks.js';
import { isRecord } from '../support/read.js';
import type { InputOptions, RouteOptions, SharedOptions } from './types.js';

/** A handler's context has these already. */
const TAKEN = ['params', 'query', 'headers', 'body', 'request', 'after', 'socket', 'messages'];

const isBodyMap = (value: unknown): boolean =>
  isRecord(value) &&
  Object.keys(value).length > 0 &&
  Object.entries(value).every(
    ([type, spec]) => /^[a-z\d.+-]+\/[a-z\d.+_-]+$/.test(type) && (isSchema(spec) || typeof spec === 'function'),
  );

export const SHARED_CHECKS: Readonly<Record<keyof SharedOptions, Check>> = {
  use: [
    (value) =>
      isRecord(value) && Object.entries(value).every(([name, fn]) => typeof fn === 'function' && !TAKEN.includes(name)),
    `an object of functions, none of them named ${TAKEN.join(', ')}`,
  ],
  errors: listOf(AN_ERROR_CLASS),
  tags: listOf(A_STRING),
  deprecated: A_BOOLEAN,
  hidden: A_BOOLEAN,
  bodyLimit: [(value) => Number.isInteger(value) && (value as number) > 0, 'a number of bytes'],
};

export const INPUT_CHECKS: Readonly<Record<keyof InputOptions, Check>> = {
  ...SHARED_CHECKS,
  params: A_SCHEMA,
  query: A_SCHEMA,
  headers: A_SCHEMA,
};

export const ROUTE_CHECKS: Readonly<Record<keyof RouteOptions, Check>> = {
  ...INPUT_CHECKS,
  body: [
    (value) => isSchema(value) || isBodyMap(value),
    'a Standard Schema, or an object with a schema or a decoder for each media type, in lower case and without parameters',
  ],
  when: AN_OBJECT,
  status: A_SUCCESS_STATUS,
  response: A_SCHEMA,
  summary: A_STRING,
  description: A_STRING,
  operationId: A_STRING,
  openapi: AN_OBJECT,
};

/** The inner options win, but errors and tags add up. */
export function mergeOptions(outer: InputOptions, inner: RouteOptions): RouteOptions {
  return {
    ...outer,
    ...Object.fromEntries(Object.entries(inner).filter(([, value]) => value !== undefined)),
    errors: [...new Set([...(outer.errors ?? []), ...(inner.errors ?? [])])],
    tags: [...new Set([...(outer.tags ?? []), ...(inner.tags ?? [])])],
  };
}
