export { errorMiddleware, registerErrorHandler } from './register.js';
export { requestInfo } from './request.js';
export type { FromResult } from './results.js';
export { resultHandler } from './results.js';
export { mountRoutes } from './routes.js';
