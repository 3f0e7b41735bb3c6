/**
 * Moves the camera, and takes dropped files.
 * @module pointloom/controls
 */

export { dropZone, type DropZoneOptions } from './drop-zone.js';
export { fly, type FlyOptions } from './fly.js';
export type { Controls } from './input.js';
export { orbit, type OrbitOptions } from './orbit.js';
export { followPath, type Journey, type PathOptions } from './path.js';
