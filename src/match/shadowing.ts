import { P } from 'ts-pattern';
import { setupError } from '../support/checks.js';
import { isLiteral, isShape, isWildcard, matcherOf } from './pattern.js';
import { isCatchAll, type Rule } from './rule.js';

/** Matchers that run none of the user's code, and so can be tried on a literal at start-up. */
const PURE: readonly unknown[] = [P.string, P.number, P.boolean, P.bigint, P.nullish, P.nonNullable];

/** Whether `wide` provably matches all that `narrow` does. In doubt, it does not. */
export function subsumes(wide: unknown, narrow: unknown): boolean {
  if (Object.is(wide, narrow)) return true;
  if (typeof wide === 'function') return typeof narrow === 'function' && narrow.prototype instanceof wide;
  if (typeof narrow === 'function') return false;
  if (isWildcard(wide)) return isLiteral(narrow) || isShape(narrow) || PURE.includes(narrow);
  if (PURE.includes(wide)) return isLiteral(narrow) && matcherOf(wide)(narrow);
  if (!isShape(wide) || !isShape(narrow)) return false;
  return Reflect.ownKeys(wide).every((key) => key in narrow && subsumes(wide[key], narrow[key]));
}

const shadows = (earlier: Rule, later: Rule): boolean =>
  !earlier.enables && !later.enables && (earlier.causes || !later.causes) && subsumes(earlier.target, later.target);

/** Throws for a rule that could never run. */
export function checkReachable(rules: readonly Rule[]): void {
  const label = (at: number): string => `rules[${at}]${rules[at]?.name ? ` (${rules[at].name})` : ''}`;
  rules.forEach((later, at) => {
    const first = rules.findIndex((earlier, index) => index >= at || isCatchAll(earlier) || shadows(earlier, later));
    if (first === at) return;
    throw setupError(
      'createErrorHandler',
      isCatchAll(rules[first] as Rule)
        ? `${label(at)} comes after the catch-all ${label(first)}. Make the catch-all the last rule.`
        : `${label(at)} can never match, because ${label(first)} matches everything that it would. Move it before that rule, or remove it.`,
    );
  });
}
