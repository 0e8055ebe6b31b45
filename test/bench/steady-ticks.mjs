// In Node 20, a full collection at a moment when no tick is queued can leave `process.nextTick` on a slow path for good.
// That adds a sixth to a Fastify request, and whether it happens depends on the timing of start-up. Keeping one tick
// alive prevents it, so that every subject is measured on the fast path.
import { executionAsyncResource } from 'node:async_hooks';

globalThis.keptTick = await new Promise((resolve) => process.nextTick(() => resolve([executionAsyncResource()])));
