/** An error in the user's own code that ran while another failure was being handled. */
export interface Fault {
  /** What was running: `format`, `rule "quota"`… */
  readonly during: string;
  readonly error: unknown;
}

/** Throws if a callback's result is a promise. */
export function synchronous<T>(result: T): T {
  if (!(result instanceof Promise)) return result;
  result.catch(() => {}); // Left alone, its rejection would end the process.
  throw new TypeError('It returned a promise, but it must be synchronous.');
}

/** Runs a user's synchronous callback. If it fails, the fault is noted and the result is undefined. */
export function attempt<T>(during: string, faults: Fault[], callback: () => T): T | undefined {
  try {
    return synchronous(callback());
  } catch (error) {
    faults.push({ during, error });
    return undefined;
  }
}
