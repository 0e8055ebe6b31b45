import { createFinder, type Finder } from '../match/finder.js';
import { definedRule } from './defined.js';
import { deliberateRules } from './deliberate.js';
import type { Known } from './known.js';
import { parserRules } from './parsers.js';
import { upstreamRules } from './upstream/index.js';
import { validationRules } from './validation/index.js';

/** The built-in rules that come before a bare status, in the order in which they are tried. */
export const findBuiltIn: Finder<Known> = createFinder([
  definedRule,
  ...parserRules,
  ...deliberateRules,
  ...validationRules,
  ...upstreamRules,
]);

/** The built-in rules that are also tried on causes. */
export const findUpstream: Finder<Known> = createFinder(upstreamRules);
