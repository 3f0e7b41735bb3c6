/**
 * Reads and writes point cloud files, with no GPU.
 * @module pointloom/io
 */

export { PointloomError, type ErrorCode } from '../core/errors.js';
export type { Bounds, Vec3 } from '../core/bounds.js';
export type { NumericArray, PointChunk } from '../core/chunk.js';
export type { ChunksOptions, Dataset, DatasetInfo, OpenOptions, Progress, Source } from './dataset.js';
export type { ByteSource, StreamBytesOptions } from './bytes/source.js';
export { open } from './open.js';
export { write, type WriteOptions } from './write/index.js';
export { registerFormat, type Format, type Reader } from './registry.js';
export type { Link } from './bytes/link.js';
export type { Tree, TreeNode } from './tree/node.js';
