export { createPointloomObject } from './object.js';
export type { PointloomObject, PointloomObjectOptions, ScenePick } from './object.js';
export type { ThreeRenderer } from './renderers.js';
