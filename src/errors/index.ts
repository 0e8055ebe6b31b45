export { MalformedBody, MalformedUrl, MethodNotAllowed, RouteNotFound } from './built-in.js';
export type { ValidationData, ValidationIssue } from './issues.js';
export {
  AlreadyExists,
  DatabaseBusy,
  InvalidValue,
  RecordConflict,
  RecordNotFound,
  ReferenceConflict,
  TokenExpired,
  TokenInvalid,
  UpstreamFailed,
  UpstreamTimeout,
  UpstreamUnavailable,
} from './library-codes.js';
export { ValidationFailed } from './validation-failed.js';
export { InvalidVersion, UnsupportedVersion } from './versions.js';
