import { type DefinedErrorClass, definitionOf } from '../errors/define.js';
import { BODY_MEMBERS } from '../errors/meaning.js';
import { isRecord } from '../support/read.js';
import { ReceivedError, type ReceivedProblem } from './received.js';

const TEXT_MEMBERS = ['type', 'title', 'detail', 'instance', 'code'];
const EXCERPT = 1000;

function parseProblem(text: string, contentType: string): ReceivedProblem | undefined {
  let body: unknown;
  try {
    body = JSON.parse(text);
  } catch {
    return undefined;
  }
  if (!isRecord(body)) return undefined;
  // RFC 9457 says to ignore a member of the wrong type.
  for (const name of TEXT_MEMBERS) if (typeof body[name] !== 'string') delete body[name];
  if (typeof body.status !== 'number') delete body.status;
  // Some servers send theirs as plain JSON.
  const isProblem =
    /^\s*application\/problem\+json\s*(?:;|$)/i.test(contentType) ||
    (/json/i.test(contentType) && body.title && (body.type || body.status));
  return isProblem ? { type: 'about:blank', ...body } : undefined;
}

/** A server that sends no `code` is known by the end of its `type`. */
const codeOf = ({ code, type }: ReceivedProblem): string | undefined => code ?? type.split(/[/:#]/).pop();

const isIssue = (issue: unknown): boolean =>
  isRecord(issue) && typeof issue.pointer === 'string' && typeof issue.detail === 'string';

/** What a failed response's body says. A listed error whose data does not fit its schema is an unknown problem. */
export async function errorOf(
  response: Response,
  text: string,
  classes: readonly DefinedErrorClass[],
): Promise<ReceivedError> {
  const problem = parseProblem(text, response.headers.get('content-type') ?? '');
  if (!problem) {
    return new ReceivedError(
      'invalid_response',
      { text: text.slice(0, EXCERPT) },
      `The ${response.status} response is not a problem document.`,
      { response },
    );
  }
  const received = (code: string, data: unknown, cause?: unknown): ReceivedError =>
    new ReceivedError(code, data, problem.detail ?? problem.title ?? `Status ${response.status}`, {
      response,
      problem,
      ...(cause ? { cause } : {}),
    });

  const code = codeOf(problem);
  const definition = definitionOf(classes.find((listed) => listed.code === code));
  if (definition) {
    const members = Object.entries(problem).filter(([name]) => !BODY_MEMBERS.has(name) && name !== '__proto__');
    const checked = await definition.data?.['~standard'].validate(Object.fromEntries(members));
    return checked?.issues
      ? received('unknown_problem', problem, checked.issues)
      : received(definition.code, checked?.value);
  }
  const { errors, errorsOmitted } = problem;
  if (code !== 'validation_failed' || !Array.isArray(errors)) return received('unknown_problem', problem);
  return received(code, {
    errors: errors.filter(isIssue),
    ...(typeof errorsOmitted === 'number' && { errorsOmitted }),
  });
}
