import { createFinder, type Finder } from '../match/finder.js';
import { definedRule } from './defined.js';
import { deliberateRules } from './deliberate.js';
import { disclosures } from './disclosures.js';
import type { Disclosure, Known } from './known.js';
import { parserRules } from './parsers.js';
import { bareStatusRules } from './status.js';
import { upstreamRules } from './upstream/index.js';
import { validationRules } from './validation/index.js';

const findFromLibrary = createFinder(
  [...parserRules, ...deliberateRules, ...validationRules, ...upstreamRules, ...bareStatusRules, ...disclosures],
  true,
);

/**
 * The first built-in rule that matches, or else the value's disclosure. So if there is neither, the log need not look
 * again.
 */
export const recognise = (thrown: unknown): Known | Disclosure | undefined =>
  definedRule.matches(thrown) ? definedRule : findFromLibrary(thrown);

/** The built-in rules that are also tried on causes. */
export const findUpstream: Finder<Known> = createFinder(upstreamRules, true);
