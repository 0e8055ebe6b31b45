import { standingFor } from '../../src/errors/causes.js';
import { type InputPart, listIssues } from '../../src/errors/issues.js';
import { fromSchemaIssues } from '../../src/errors/validate.js';
import { ValidationFailed } from '../../src/errors/validation-failed.js';
import { read } from '../../src/support/read.js';

const PARTS: Readonly<Record<string, InputPart>> = {
  json: 'body',
  form: 'body',
  query: 'query',
  param: 'params',
  header: 'headers',
};

/** ajv and TypeBox give the path as text. The core reads their errors as they are. */
const isSchemaIssue = (issue: unknown): boolean =>
  Array.isArray(read(issue, 'path') ?? read(issue, 'instancePath') ?? []);

const fromHook = new WeakSet<Error>();

export const isHookFailure = (error: Error): boolean => fromHook.has(error);

/**
 * The hook for Hono's validator middleware. Invalid input then gets `validation_failed` with a JSON pointer for each
 * issue, and a log line, instead of the middleware's own response.
 *
 * @example app.post('/orders', zValidator('json', Order, validationHook), (c) => c.json(c.req.valid('json')));
 */
export function validationHook(result: { readonly success: boolean }): void {
  if (result.success) return;
  // Each middleware has its own name for what the validator reported.
  const error = read(result, 'error') ?? read(result, 'issues') ?? read(result, 'errors');
  const issues = read(error, 'issues') ?? error;
  if (!Array.isArray(issues) || !issues.every(isSchemaIssue)) throw error;
  const part = PARTS[String(read(result, 'target'))];
  const input = read(result, 'data');
  const listed = listIssues(fromSchemaIssues(issues, input, part));
  const failure = standingFor(new ValidationFailed(listed), error === issues ? { issues } : error);
  fromHook.add(failure);
  throw failure;
}
