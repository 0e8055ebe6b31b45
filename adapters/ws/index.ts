export { mountWebSockets } from './mount.js';
export { type SocketContext, websocket } from './route.js';
