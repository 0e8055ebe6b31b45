export { type DefinedError, type DefinedErrorClass, defineError } from '../errors/define.js';
export type { ValidationData, ValidationIssue } from '../errors/issues.js';
export { issuePath } from '../errors/pointer.js';
export type { ReceivedProblem } from '../errors/received-problem.js';
export { type Schema, shape } from '../errors/schema.js';
export { fetchResult, readProblem } from './fetch.js';
export { parseProblem } from './parse.js';
export type { CallError, ReceivedError } from './received.js';
