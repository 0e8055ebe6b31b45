export type { Wrap } from './handler.js';
export { fetchHandler } from './handler.js';
export { requestInfo } from './request.js';
