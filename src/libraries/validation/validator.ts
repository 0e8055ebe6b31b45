import type { InputPart, IssueList, RawIssue, ValidationData } from '../../errors/issues.js';
import { firstIssues, listIssues } from '../../errors/issues.js';
import { withoutSubmitted } from '../../errors/quotations.js';
import { ownStatusOf } from '../../errors/status.js';
import { VALIDATION_FAILED } from '../../errors/validation-failed.js';
import { read } from '../../support/read.js';
import type { BuiltInRule, Library, Matched, Traits } from '../library.js';
import { library, messageOf } from '../library.js';

const PARTS: ReadonlyMap<unknown, InputPart> = new Map([
  ['body', 'body'],
  ['query', 'query'],
  ['querystring', 'query'],
  ['params', 'params'],
  ['headers', 'headers'],
]);

export const partNamed = (name: unknown): InputPart | undefined => PARTS.get(name);

export const inPart = (list: IssueList, part: InputPart | undefined): IssueList =>
  part ? { length: list.length, at: (index) => ({ ...(list.at(index) as RawIssue), in: part }) } : list;

const LOGGED_ISSUES = 10;

function summaryOf({ errors, errorsOmitted = 0 }: ValidationData): string {
  const listed = errors.slice(0, LOGGED_ISSUES).map((issue) => `${issue.in ?? ''}${issue.pointer} ${issue.detail}`);
  const more = errors.length + errorsOmitted - listed.length;
  return more > 0 ? `${listed.join('; ')}; and ${more} more` : listed.join('; ');
}

/** Whether a validator's own message may hold a submitted value. A dump of the issues, as zod's is, may hold anything. */
function quotesInput(message: string, issues: IssueList): boolean {
  if (/^[[{]|\n/.test(message)) return true;
  const quotes = ({ value, path }: RawIssue, text: string): boolean => withoutSubmitted(text, value, path) !== text;
  return firstIssues(issues).some((issue) => quotes(issue, message) || quotes(issue, String(issue.message)));
}

interface ValidatorTraits<E> extends Pick<Traits<E>, 'except'> {
  readonly rule?: BuiltInRule;
  /** A message that the app wrote for the client, if it wrote one. */
  readonly detail?: (error: E) => string | undefined;
}

/**
 * A validator's error, and how to read its issues. These errors hold the input and quote it in their messages, so the
 * log gets the first issues instead.
 */
export function validator<const Pattern>(
  pattern: Pattern,
  issuesOf: (error: Matched<Pattern>) => IssueList,
  { rule = 'validation', except, detail }: ValidatorTraits<Matched<Pattern>> = {},
): Library {
  const { status, code, title } = VALIDATION_FAILED;
  function dataOf(error: Matched<Pattern>): ValidationData {
    // Fastify says which part it was checking, whatever library did the check.
    const part = partNamed(read(error, 'validationContext'));
    return listIssues(inPart(issuesOf(error), part));
  }
  return library(pattern, {
    // Fastify marks an error from serialising the reply, and an app can set a 5xx. The data is then ours, not the client's.
    meanings: (error) =>
      'serialization' in (error as object) || (ownStatusOf(error) ?? 0) >= 500
        ? undefined
        : { status, code, title, detail: detail?.(error) ?? VALIDATION_FAILED.detail, data: dataOf(error), rule },
    except,
    safeFields: [],
    safeMessage: (error, meaning) =>
      summaryOf(meaning?.data?.errors ? (meaning.data as ValidationData) : dataOf(error)),
    rewritesCopies: (error) => quotesInput(messageOf(error), issuesOf(error)),
    hideCause: true,
  });
}

/** An error that has issues, but whose status and message are its own. The issues are sent beside them. */
export const withIssues = <const Pattern>(
  pattern: Pattern,
  issuesOf: (error: Matched<Pattern>) => IssueList,
  except?: (error: Matched<Pattern>) => boolean,
): Library =>
  library(pattern, {
    except,
    meanings: (error) => ({ ...VALIDATION_FAILED, data: listIssues(issuesOf(error)), rule: 'issues' }),
  });
