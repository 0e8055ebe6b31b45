import { createFinder } from '../../match/finder.js';
import type { RawIssue } from '../../problem/issues.js';
import type { Disclosure, Known } from '../known.js';
import { ajv, fastifyCustom } from './ajv.js';
import { readIssues, toDisclosure, toRule } from './answer.js';
import { classValidator } from './class-validator.js';
import { expressValidator } from './express-validator.js';
import { joi } from './joi.js';
import { standardSchema } from './standard-schema.js';
import { superstruct } from './superstruct.js';
import { typebox } from './typebox.js';
import type { Validator } from './validator.js';
import { vine } from './vine.js';
import { yup } from './yup.js';

const validators: readonly Validator[] = [
  ...standardSchema,
  ...ajv,
  ...joi,
  yup,
  ...classValidator,
  ...expressValidator,
  superstruct,
  ...typebox,
  vine,
  fastifyCustom,
];

const findValidator = createFinder(validators);

export const validationRules: readonly Known[] = validators.map((validator) => toRule('validation', validator));

export const validationDisclosures: readonly Disclosure[] = validators.map(toDisclosure);

export function issuesOf(error: object): RawIssue[] | undefined {
  const validator = findValidator(error);
  return validator && readIssues(validator, error);
}
