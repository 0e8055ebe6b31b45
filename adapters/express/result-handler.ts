import type { NextFunction, Request, RequestHandler, Response } from 'express';
import { type ErrorHandler, internalsOf } from '../../src/handler.js';
import { checkResultHandler, type ResultOptions, runResult, successStatus } from '../../src/result/run.js';
import { hasEnded } from '../node/ending.js';
import { exchangeOf, mayPassOn } from '../node/exchange.js';
import { hasPendingReply } from '../node/pending-replies.js';
import { expressExchange } from './register.js';
import { beforeHandler } from './replies.js';

import type { FromResult, Handler } from './result-types.js';

export function failExpress(
  errors: ErrorHandler,
  error: unknown,
  req: Request,
  res: Response,
  next: NextFunction,
): void {
  if (mayPassOn(errors, res, error)) next(error);
  else expressExchange(errors, req, res).fail(error);
}

export const hasReplied = (res: Response): boolean =>
  res.headersSent || hasEnded(res) || hasPendingReply(res) || isPipedTo(res);

/** Without `registerErrorHandler` nothing watches the response, but `pipe` leaves a listener on its destination. */
const isPipedTo = (res: Response): boolean => exchangeOf(res)?.piped !== undefined || res.listenerCount('unpipe') > 0;

export function sendJson(res: Response, value: unknown, status: number | undefined): void {
  const wanted = successStatus(value, status, res.statusCode);
  if (wanted !== res.statusCode) res.status(wanted);
  if (value === undefined) res.end();
  else res.json(value);
}

/**
 * Returns `fromResult`, which turns a function that returns a Result into a route handler. An `Ok` is sent as JSON,
 * and an `Err` is handled by `errors`. The call compiles only if every error that the function can return is covered
 * by a rule or a definition.
 *
 * @example
 * const fromResult = resultHandler(errors);
 * app.post('/items/:id/purchase', fromResult((req) => purchase(req.params.id), { status: 201 }));
 */
export function resultHandler<Covered>(errors: ErrorHandler<Covered>): FromResult<Covered>;
export function resultHandler(errors: ErrorHandler): unknown {
  internalsOf(errors, 'resultHandler');
  return (fn: Handler, options: ResultOptions = {}): RequestHandler => {
    checkResultHandler(fn, options);
    return (req, res, next) => {
      beforeHandler(res);
      let passedOn = false;
      const passOn = (reason?: unknown): void => {
        passedOn = true;
        next(reason);
      };
      return runResult(() => fn(req, res, passOn), {
        replied: () => passedOn || hasReplied(res),
        send: (value) => sendJson(res, value, options.status),
        fail: (error) => failExpress(errors, error, req, res, next),
      });
    };
  };
}
