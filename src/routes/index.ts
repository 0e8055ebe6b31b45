export { callRoute } from './call-route.js';
export { controller, view } from './classes.js';
export { group } from './group.js';
export { provider } from './provider.js';
export { type Reply, reply } from './reply.js';
export { type Route, type RouteTable, route } from './route.js';
export type { RouteContext, RouteRequest, Scope } from './types.js';
export { versions } from './versions.js';
