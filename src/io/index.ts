export { PointloomError, type ErrorCode } from '../core/errors.js';
export type { Bounds, Vec3 } from '../core/bounds.js';
export type { NumericArray, PointChunk } from '../core/chunk.js';
export type { ChunksOptions, Dataset, DatasetInfo, OpenOptions, Progress, Source } from './dataset.js';
export type { ByteSource, StreamBytesOptions } from './bytes/source.js';
export { open } from './open.js';
export { registerFormat, type Format } from './registry.js';
export type { Link } from './bytes/link.js';
export type { Tree, TreeNode } from './tree/node.js';
