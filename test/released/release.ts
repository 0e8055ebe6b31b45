/** The last release. Its tests and examples must still pass against today's source. */
export const COMMIT = 'f7f3633';

/**
 * The released tests that no longer pass as they were written, each with the reason. `test` is matched against the file
 * and the full name. An entry that matches no failing test fails the run, so the list cannot go stale.
 */
export const CORRECTED: readonly { test: RegExp; reason: string }[] = [];
