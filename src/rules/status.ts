import { readText } from '../errors/read.js';
import { createFinder, type Finder } from '../match/finder.js';
import { statedMeaning } from './deliberate.js';
import { ERROR_STATUS, family, type Known } from './known.js';

const bare = family('status');

/** The Express habit. Such an error's `headers` are never sent, since nothing says whose they are. */
export const findBareStatus: Finder<Known> = createFinder(
  (['status', 'statusCode'] as const).map((key) =>
    bare({ [key]: ERROR_STATUS }, (error) =>
      statedMeaning(error, { status: error[key] as number, message: readText(error, 'message'), expose: error.expose }),
    ),
  ),
);
