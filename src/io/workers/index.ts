export { mapInOrder } from './in-order.js';
export { createPool } from './pool.js';
export { buffersIn } from './protocol.js';
