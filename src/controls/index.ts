export { orbit, type Controls, type OrbitOptions } from './orbit.js';
export { dropZone, type DropZoneOptions } from './drop-zone.js';
