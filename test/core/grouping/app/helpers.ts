import type { NextFunction, Request, Response } from 'express';

export function invariant(condition): asserts condition {
  if (!condition) throw new Error('Invariant failed');
}

export const present = (value) => {
  if (value === undefined || value === null) throw new Error('Expected a value');
  return value;
};

export function setting(name: string) {
  const value = process.env[name];
  if (!value) throw new Error(`Missing environment variable ${name}`);
  return value;
}

export function unreachable(value): never {
  throw new Error(`Unhandled case: ${JSON.stringify(value)}`);
}

export function unwrap(result) {
  if (!result.ok) throw new Error('Tried to unwrap a failure');
  return result.value;
}

export function toCents(amount) {
  if (!Number.isFinite(amount)) throw new TypeError('The amount must be a finite number');
  return Math.round(amount * 100);
}

export function displayName(user) {
  return `${user.first} ${user.last.toUpperCase()}`;
}

export async function withRetry(attempt) {
  try {
    return await attempt();
  } catch {
    return await attempt();
  }
}

/** Answers with what the action returns. Its input is the parameters, the query and the body together. */
export const json = (action) => async (req: Request, res: Response, next: NextFunction) => {
  try {
    res.json(await action({ ...req.params, ...req.query, ...req.body }));
  } catch (error) {
    next(error);
  }
};
