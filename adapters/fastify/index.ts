export { registerErrorHandler, serverOptions } from './register.js';
export { requestInfo } from './request.js';
export { type FromResult, type Respond, resultHandler, resultResponder } from './results.js';
export { mountRoutes } from './routes.js';
