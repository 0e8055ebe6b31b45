export { registerErrorHandler } from './register.js';
export { resultResponder } from './respond.js';
export type { Respond } from './result-types.js';
export { streamErrorHandler } from './streams.js';
export { validationHook } from './validation.js';
