export { mountRoutes } from './mount.js';
export { errorMiddleware, registerErrorHandler } from './register.js';
export { resultHandler } from './result-handler.js';
export type { FromResult } from './result-types.js';
