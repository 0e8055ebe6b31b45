import { meaningOfClass } from '../../errors/define.js';
import {
  AlreadyExists,
  DatabaseBusy,
  InvalidValue,
  RecordConflict,
  RecordNotFound,
  ReferenceConflict,
} from '../../errors/library-codes.js';
import type { BuiltInMeaning } from '../library.js';

export const ALREADY_EXISTS: BuiltInMeaning = { ...meaningOfClass(AlreadyExists), rule: 'database' };
export const REFERENCE_CONFLICT: BuiltInMeaning = { ...meaningOfClass(ReferenceConflict), rule: 'database' };
export const RECORD_CONFLICT: BuiltInMeaning = { ...meaningOfClass(RecordConflict), rule: 'database' };
export const RECORD_NOT_FOUND: BuiltInMeaning = { ...meaningOfClass(RecordNotFound), rule: 'database' };
export const BUSY: BuiltInMeaning = { ...meaningOfClass(DatabaseBusy), rule: 'database', retryable: true };
export const INVALID_VALUE: BuiltInMeaning = { ...meaningOfClass(InvalidValue), rule: 'database-input' };
