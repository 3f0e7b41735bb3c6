export { mapInOrder } from './in-order.js';
export { createPool, type Pool } from './pool.js';
export { buffersIn } from './protocol.js';
export { serveJobs } from './serve.js';
