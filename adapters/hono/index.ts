export { registerErrorHandler } from './register.js';
export { requestInfo } from './request.js';
export type { Respond } from './result-types.js';
export { resultResponder } from './results.js';
export { streamErrorHandler } from './streams.js';
export { validationHook } from './validation.js';
