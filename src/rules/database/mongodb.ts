import { P } from 'ts-pattern';
import { pick, read } from '../../errors/read.js';
import type { RawIssue } from '../../problem/issues.js';
import { dottedSteps } from '../../problem/pointer.js';
import { type Disclosure, disclose, type Known, like, oneOf } from '../known.js';
import { toDisclosure, toRule } from '../validation/answer.js';
import { type Validator, validator } from '../validation/validator.js';
import { ALREADY_EXISTS, BUSY, database } from './outcomes.js';

const name = like(/^Mongo(?!ose)\w*Error$/);
const WRITE_CONFLICT = 112;

const fromMongoose = (path: string, error: unknown): RawIssue => ({
  path: dottedSteps(path),
  message: read(error, 'message'),
  code: read(error, 'kind'),
  value: read(error, 'value'),
});

const mongoose: readonly Validator[] = [
  validator({ name: 'ValidationError', _message: P.string, errors: {} }, (error) =>
    Object.entries(error.errors).map(([path, issue]) => fromMongoose(path, issue)),
  ),
  validator({ kind: P.string, path: P.string, name: oneOf('CastError', 'ValidatorError') }, (error) => [
    fromMongoose(error.path, error),
  ]),
];

export const mongodbRules: readonly Known[] = [
  database({ code: 11000, name }, ALREADY_EXISTS),
  database({ code: WRITE_CONFLICT, name }, BUSY),
  ...mongoose.map((entry) => toRule('database', entry)),
];

export const mongodbDisclosures: readonly Disclosure[] = [
  ...mongoose.map(toDisclosure),
  // The server prints keys, filters and documents in braces, and other values in double quotes.
  disclose(
    { name: like(/^(?:Mongo(?!ose)\w*|DocumentNotFound|Version|ObjectExpected|ObjectParameter)Error$/) },
    (error, message) => ({
      message: message().replace(/(?:[{"]|(?<=primitive value )`).*/s, '[redacted]'),
      fields: pick(error, ['codeName', 'keyPattern']),
    }),
  ),
];
