export { orbit, type Controls, type OrbitOptions } from './orbit.js';
