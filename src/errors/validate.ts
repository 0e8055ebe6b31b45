import { err, ok, type Result, ResultAsync } from 'neverthrow';
import { checkValue } from '../support/checks.js';
import { dig } from '../support/read.js';
import { standingFor } from './causes.js';
import { type InputPart, type IssueList, lazyIssues, listIssues, type RawIssue } from './issues.js';
import { A_SCHEMA, type OutputOf, type Schema, type SchemaIssue, schemaIssuePath } from './schema.js';
import { ValidationFailed } from './validation-failed.js';

/** Reads a Standard Schema issue. The code and the value are not in the standard: each library has its own key. */
export function fromSchemaIssue(
  issue: SchemaIssue,
  input?: unknown,
  part?: InputPart,
  base: readonly PropertyKey[] = [],
): RawIssue {
  const path = schemaIssuePath(issue, base);
  const { code, type, input: valibotValue, data: arktypeValue } = issue as SchemaIssue & Record<string, unknown>;
  const value = valibotValue ?? arktypeValue ?? dig(input, path);
  const isUnion = code === 'invalid_union' || type === 'union';
  const branches = isUnion ? () => branchesOf(issue, input, part, path) : undefined;
  return { path, message: issue.message, code: code ?? type, value, in: part, branches, allowed: allowedBy(issue) };
}

/** arktype's issues can be iterated, but are not a plain array. */
export const fromSchemaIssues = (issues: Iterable<SchemaIssue>, input?: unknown, part?: InputPart): IssueList =>
  lazyIssues(Array.isArray(issues) ? issues : Array.from(issues), (issue) => fromSchemaIssue(issue, input, part));

/** The values of a literal or an enum, in zod 4 and in zod 3. */
function allowedBy(issue: SchemaIssue): readonly unknown[] | undefined {
  const { code, values, options, expected } = issue as SchemaIssue & Record<string, unknown[] | undefined>;
  const name = String(code);
  if (name === 'invalid_literal') return [expected];
  if (name === 'invalid_enum_value') return options;
  return name === 'invalid_value' ? values : undefined;
}

/** The issues of each branch of a failed union. Only zod 3 gives their paths from the root. */
function branchesOf(issue: SchemaIssue, input: unknown, part: InputPart | undefined, path: PropertyKey[]): IssueList[] {
  const { errors, unionErrors, issues } = issue as SchemaIssue & {
    errors?: SchemaIssue[][];
    unionErrors?: { issues: SchemaIssue[] }[];
    issues?: SchemaIssue[];
  };
  const lists = unionErrors?.map((error) => error.issues) ?? errors ?? issues?.map((inner) => [inner]) ?? [];
  return lists.map((list) => lazyIssues(list, (inner) => fromSchemaIssue(inner, input, part, unionErrors ? [] : path)));
}

/**
 * Checks a value against any Standard Schema. The error answers as `validation_failed`, with a JSON pointer for
 * each issue, and a Result handler needs no rule for it.
 *
 * @example fromResult((req) => validate(Order, req.body).andThen(placeOrder))
 */
export function validate<S extends Schema>(schema: S, value: unknown): ResultAsync<OutputOf<S>, ValidationFailed> {
  checkValue('validate', 'the first argument', schema, A_SCHEMA);
  const check = async (): Promise<Result<OutputOf<S>, ValidationFailed>> => {
    const result = await schema['~standard'].validate(value);
    if (!result.issues) return ok(result.value as OutputOf<S>);
    const issues = listIssues(fromSchemaIssues(result.issues, value));
    return err(standingFor(new ValidationFailed(issues), result));
  };
  return new ResultAsync(check());
}
