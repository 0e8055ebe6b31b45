// The handlers that errmatch is measured against. They are installed apart, so that npm test does not need them.
export * as errorIq from '@common-sense/error-iq';
export * as errorIqExpress from '@common-sense/error-iq/express';
export * as errorIqFastify from '@common-sense/error-iq/fastify';
export * as errorIqKoa from '@common-sense/error-iq/koa';
export { default as koaJsonError } from 'koa-json-error';
export { default as strongErrorHandler } from 'strong-error-handler';
