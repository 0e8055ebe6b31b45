import { createFinder, type Finder } from '../match/finder.js';
import { definedRule } from './defined.js';
import { deliberateRules } from './deliberate.js';
import type { Known } from './known.js';
import { parserRules } from './parsers.js';
import { upstreamRules } from './upstream/index.js';
import { validationRules } from './validation/index.js';

const findFromLibrary = createFinder([...parserRules, ...deliberateRules, ...validationRules, ...upstreamRules], true);

/** The built-in rules that come before a bare status, in the order in which they are tried. */
export const findBuiltIn = (thrown: unknown): Known | undefined =>
  definedRule.matches(thrown) ? definedRule : findFromLibrary(thrown);

/** The built-in rules that are also tried on causes. */
export const findUpstream: Finder<Known> = createFinder(upstreamRules, true);
