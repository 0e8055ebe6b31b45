export { mountRoutes } from './mount.js';
export { registerErrorHandler, serverOptions } from './register.js';
export { resultHandler } from './result-handler.js';
export type { FromResult } from './result-types.js';
