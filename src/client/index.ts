export { type DefinedError, type DefinedErrorClass, defineError } from '../errors/define.js';
export { type Schema, shape } from '../errors/schema.js';
export { fetchResult, readProblem } from './fetch.js';
export type { CallError, ReceivedError, ReceivedProblem } from './received.js';
