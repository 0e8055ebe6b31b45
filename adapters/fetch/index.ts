export { fetchHandler } from './handler.js';
export type { Wrap } from './types.js';
