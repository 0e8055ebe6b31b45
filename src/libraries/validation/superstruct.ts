import { FUNCTION } from '../guards.js';
import type { Library } from '../library.js';
import { validator } from './validator.js';

interface StructFailure {
  readonly path: PropertyKey[];
  readonly message: string;
  readonly type: string;
  readonly refinement?: string;
  readonly value: unknown;
}

export const superstruct: Library = validator({ name: 'StructError', failures: FUNCTION }, (error) =>
  (error.failures() as StructFailure[]).map(({ path, message, type, refinement, value }) => ({
    path,
    message,
    code: refinement ?? type,
    value,
  })),
);
