import { defineError, meaningOfClass } from './define.js';
import type { InputPart, ValidationData, ValidationIssue } from './issues.js';
import { limitGivenIssues } from './issues.js';
import type { Meaning } from './meaning.js';
import { builtInSchema } from './schema.js';

const INPUT_PARTS: readonly unknown[] = ['body', 'query', 'params', 'headers'];

/** Keeps only the members of an issue, and only if they have their types. */
function parseIssue(given: unknown): ValidationIssue[] {
  const { pointer, detail, code, in: part } = Object(given) as Record<string, unknown>;
  if (typeof pointer !== 'string' || typeof detail !== 'string') return [];
  return [
    {
      pointer,
      detail,
      ...(typeof code === 'string' && { code }),
      ...(INPUT_PARTS.includes(part) && { in: part as InputPart }),
    },
  ];
}

/** Checks the issues that another service sent, and applies the limits that our own have. */
function parseIssues({ errors, errorsOmitted }: Record<string, unknown>): ValidationData | undefined {
  const issues = Array.isArray(errors) ? errors.flatMap(parseIssue) : [];
  if (issues.length === 0) return undefined;
  const omitted = Number.isSafeInteger(errorsOmitted) ? Math.max(0, errorsOmitted as number) : 0;
  return limitGivenIssues(issues, omitted);
}

/**
 * The input is not valid: a 422 whose `errors` has a JSON pointer and a detail for each issue. `validate` returns it, and
 * you can make one to refuse a field by hand. A handler or a route need not list it.
 *
 * @example new ValidationFailed({ errors: [{ pointer: '#/email', detail: 'This email is taken.' }] })
 */
export class ValidationFailed extends defineError('validation_failed', {
  status: 422,
  data: builtInSchema(parseIssues),
  detail: 'The request is not valid.',
}) {}

export const VALIDATION_FAILED: Meaning = meaningOfClass(ValidationFailed);

/** A validator's meaning names its rule. Our own error is known by its words, which another copy of the package shares. */
export function isValidationFailure({
  code,
  detail,
  rule,
}: {
  code?: unknown;
  detail?: unknown;
  rule?: string;
}): boolean {
  return code === VALIDATION_FAILED.code && (detail === VALIDATION_FAILED.detail || rule === 'validation');
}
