export { mountRoutes } from './mount.js';
export { errorMiddleware, registerErrorHandler } from './register.js';
export { type FromResult, resultHandler } from './result-handler.js';
