import type { Meaning } from '../../errors/meaning.js';
import { family } from '../known.js';

/** ORMs wrap the driver's error, so these rules look down the causes. */
export const database = family('database', { causes: true });

export const ALREADY_EXISTS: Meaning = {
  status: 409,
  code: 'already_exists',
  detail: 'A record with the same unique value already exists.',
};

export const REFERENCE_CONFLICT: Meaning = {
  status: 409,
  code: 'reference_conflict',
  detail: 'The request refers to a record that does not exist, or would remove one that others refer to.',
};

export const RECORD_NOT_FOUND: Meaning = {
  status: 404,
  code: 'record_not_found',
  detail: 'The record does not exist.',
};

export const BUSY: Meaning = {
  status: 503,
  code: 'database_busy',
  detail: 'The request clashed with another. Try it again.',
  headers: { 'retry-after': 1 },
};
