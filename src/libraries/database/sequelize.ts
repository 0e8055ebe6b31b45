import { P } from 'ts-pattern';
import { dig } from '../../support/read.js';
import { like, listLike } from '../guards.js';
import type { Library } from '../library.js';
import { library } from '../library.js';
import { UPSTREAM_UNAVAILABLE } from '../upstream/meanings.js';
import { validator } from '../validation/validator.js';
import { ALREADY_EXISTS, RECORD_CONFLICT, RECORD_NOT_FOUND, REFERENCE_CONFLICT } from './meanings.js';
import { wrapperMessage } from './sql.js';

export const sequelize: readonly Library[] = [
  // By name, because the error for a unique violation is a subclass of this one.
  validator(
    { name: 'SequelizeValidationError', errors: listLike({ message: P.string }) },
    (error) =>
      error.errors.map((item) => ({
        path: typeof item.path === 'string' ? [item.path] : [],
        message: item.message.replace(`${String(dig(item, ['instance', 'constructor', 'name']))}.`, ''),
        code: item.validatorKey,
        value: item.value,
      })),
    'database',
  ),
  library(
    { name: like(/^Sequelize\w*Error$/) },
    {
      meanings: [
        [{ name: 'SequelizeUniqueConstraintError' }, ALREADY_EXISTS],
        [{ name: 'SequelizeForeignKeyConstraintError' }, REFERENCE_CONFLICT],
        [{ name: 'SequelizeExclusionConstraintError' }, RECORD_CONFLICT],
        [{ name: 'SequelizeEmptyResultError' }, RECORD_NOT_FOUND],
        [{ name: 'SequelizeConnectionAcquireTimeoutError' }, UPSTREAM_UNAVAILABLE],
      ],
      safeFields: ['table', 'index'],
      safeMessage: wrapperMessage,
    },
  ),
];
