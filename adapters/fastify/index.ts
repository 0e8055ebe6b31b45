export { mountRoutes } from './mount.js';
export { registerErrorHandler, serverOptions } from './register.js';
export { type FromResult, resultHandler } from './result-handler.js';
