export { registerClientErrors } from './client-errors.js';
export { registerCrashHandler } from './crashes.js';
export { requestInfo } from './request.js';
