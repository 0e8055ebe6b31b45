// The codes that errmatch gives to libraries' errors. The tables in src/libraries take their meanings from these classes.

import { defineError } from './define.js';

/** A service that this one called has failed or refused the call: a 502. */
export class UpstreamFailed extends defineError('upstream_failed', {
  status: 502,
  detail: 'A service that this one depends on failed.',
}) {}

/** A service that this one called is overloaded: a 503. */
export class UpstreamUnavailable extends defineError('upstream_unavailable', {
  status: 503,
  detail: 'A service that this one depends on cannot take more work right now.',
}) {}

/** A service that this one called did not answer in time: a 504. */
export class UpstreamTimeout extends defineError('upstream_timeout', {
  status: 504,
  detail: 'A service that this one depends on did not answer in time.',
}) {}

/** A unique constraint refused the record: a 409. `databaseRules` gives this code. */
export class AlreadyExists extends defineError('already_exists', {
  status: 409,
  detail: 'A record with the same unique value already exists.',
}) {}

/** A foreign key refused the change: a 409. `databaseRules` gives this code. */
export class ReferenceConflict extends defineError('reference_conflict', {
  status: 409,
  detail: 'The request refers to a record that does not exist, or would remove one that others refer to.',
}) {}

/** An exclusion constraint refused the record, such as a booking that overlaps another: a 409. `databaseRules` gives this code. */
export class RecordConflict extends defineError('record_conflict', {
  status: 409,
  detail: 'The record conflicts with one that already exists.',
}) {}

/** An ORM found no record where one was required: a 404. `databaseRules` gives this code. */
export class RecordNotFound extends defineError('record_not_found', {
  status: 404,
  detail: 'The record does not exist.',
}) {}

/** A deadlock or a lock that was held too long: a 503 with `Retry-After`. `databaseRules` gives this code. */
export class DatabaseBusy extends defineError('database_busy', {
  status: 503,
  detail: 'The request clashed with another. Try it again.',
  headers: { 'retry-after': 1 },
}) {}

/** The database refused a value, such as a malformed UUID: a 422. `databaseInputRules` gives this code. */
export class InvalidValue extends defineError('invalid_value', {
  status: 422,
  detail: 'A value in the request is not valid.',
}) {}

// RFC 6750 has `invalid_token` for both of these.

/** The access token has expired: a 401 with `WWW-Authenticate`. `jwtRules` gives this code. */
export class TokenExpired extends defineError('token_expired', {
  status: 401,
  detail: 'The access token has expired.',
  headers: { 'www-authenticate': 'Bearer error="invalid_token", error_description="The access token has expired"' },
}) {}

/** The access token is missing, malformed or wrongly signed: a 401 with `WWW-Authenticate`. `jwtRules` gives this code. */
export class TokenInvalid extends defineError('token_invalid', {
  status: 401,
  detail: 'The access token is not valid.',
  headers: { 'www-authenticate': 'Bearer error="invalid_token"' },
}) {}
