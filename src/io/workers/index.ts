export { createPool, type Pool } from './pool.js';
export { buffersIn } from './protocol.js';
export { serveJobs } from './serve.js';
