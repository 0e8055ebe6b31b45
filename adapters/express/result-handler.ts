import type { NextFunction, Request, RequestHandler, Response } from 'express';
import { type ErrorHandler, internalsOf } from '../../src/handler.js';
import { checkResultHandler, type ResultOptions, runResult, successStatus } from '../../src/result/run.js';
import { exchangeOf, mayPassOn } from '../node/exchange.js';
import { expressExchange } from './register.js';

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

export const hasReplied = (res: Response): boolean => res.headersSent || exchangeOf(res)?.piped !== undefined;

export function sendJson(res: Response, value: unknown, status: number | undefined): void {
  const wanted = successStatus(value, status, res.statusCode);
  if (wanted !== res.statusCode) res.status(wanted);
  if (value === undefined) res.end();
  else res.json(value);
}

/**
 * Returns `fromResult`, which makes a route handler of a function that returns a Result. `Ok` is sent as JSON and
 * `Err` goes to `errors`. It compiles only while every error that the function can return has a meaning.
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
