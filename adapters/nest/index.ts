export { ErrorHandlerModule, registerErrorHandler } from './register.js';
export { requestInfo } from './request.js';
export { type FromResult, resultHandler } from './results.js';
