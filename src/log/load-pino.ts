import { pino } from 'pino';

/** The build replaces this file with one that loads pino on the first call, so an app with its own logger never does. */
export const loadPino = (): typeof pino => pino;
