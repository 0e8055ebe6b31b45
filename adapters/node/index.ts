export { registerClientErrors } from './client-errors.js';
export { registerCrashHandler } from './crashes.js';
