import type { IncomingMessage } from 'node:http';
import type { Context } from 'koa';
import type { RequestInfo } from '../../src/errors/request.js';
import type { Check } from '../../src/support/checks.js';
import { checkValue } from '../../src/support/checks.js';
import { read } from '../../src/support/read.js';
import type { UnknownOr } from '../node/request.js';
import { describeRequest, withSignal } from '../node/request.js';
import { routesAtPath, templateOf } from './internals.js';

export function describeKoa(ctx: Context, isRouted: boolean): RequestInfo {
  const route = isRouted ? templateOf(ctx) : undefined;
  return describeRequest(ctx.req, {
    url: ctx.originalUrl,
    route,
    routesAtPath: () => routesAtPath(ctx),
    native: ctx,
    response: ctx.res,
  });
}

const A_CONTEXT: Check = [(value) => typeof read(value, 'onerror') === 'function', "Koa's ctx"];

/**
 * Describes a request for `errors.capture`, so that the line has its route, its ids and its logger.
 *
 * @example errors.capture(error, { request: requestInfo(ctx), context: { item } })
 */
// The context is not typed as Koa's, so that it may have any state and any further members.
export function requestInfo<Given>(
  ctx: UnknownOr<Given, { readonly req: IncomingMessage; readonly state: unknown }>,
): RequestInfo;
export function requestInfo(given: unknown): RequestInfo {
  checkValue('requestInfo', 'the argument', given, A_CONTEXT);
  const ctx = given as Context;
  return withSignal(describeKoa(ctx, true), ctx.req, ctx.res);
}
