import { P } from 'ts-pattern';
import { createFinder, type Finder } from '../match/finder.js';
import { databaseDisclosures } from './database/index.js';
import { jwtDisclosures } from './jwt.js';
import { type Disclosure, disclose, like } from './known.js';
import { parserDisclosures } from './parsers.js';
import { upstreamDisclosures } from './upstream/index.js';
import { validationDisclosures } from './validation/index.js';

/**
 * What may be told of each library's errors. It is kept apart from the rules because it holds whichever rule
 * matched, with the opt-in lists off, and at every depth of a cause chain.
 */
export const disclosures: readonly Disclosure[] = [
  ...parserDisclosures,
  ...validationDisclosures,
  ...databaseDisclosures,
  ...upstreamDisclosures,
  ...jwtDisclosures,
  // V8's JSON errors and ts-pattern's failed `exhaustive()`. Text redaction takes the input out of their messages.
  disclose({ name: 'SyntaxError', message: like(/is not valid JSON$/) }, () => ({})),
  disclose({ input: P.any, message: like(/^Pattern matching error: /) }, () => ({})),
  // yup's `cast()`, and a TypeBox transform that threw
  disclose({ name: 'TypeError', message: like(/^The value of .{1,200} could not be cast to/) }, (_, message) => ({
    message: message().replace(/\s*\n.*/s, ''),
  })),
  disclose({ schema: {}, path: P.string, value: P.any, error: P.nonNullable }, (error) => ({
    fields: { path: error.path },
  })),
  // Boom's `data` is whatever the app had to hand, often the request's payload.
  { ...disclose({ isBoom: true }, () => ({})), publicMessage: true },
];

export const findDisclosure: Finder<Disclosure> = createFinder(disclosures, true);
