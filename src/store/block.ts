import type { Bounds, Vec3 } from '../core/bounds.js';
import { columnsOf, countOf, sliceChunk, type PointChunk } from '../core/chunk.js';

/** Up to `BLOCK_POINTS` points that lie near each other, ordered so that any prefix is an even sample. */
export interface Block {
  /** The columns as they were given. They answer picks and snapshots. */
  points: PointChunk;
  /** Positions for drawing, two words a point: x and y in the low 21 bits, z spread over the high 11. */
  cells: Uint32Array;
  /** The box around the points, which the grid of cells spans. */
  bounds: Bounds;
  /** The usual distance from a point to its neighbour. */
  spacing: number;
}

export function bytesOf(block: Block): number {
  return columnsOf(block.points).reduce((sum, column) => sum + column.byteLength, block.cells.byteLength);
}

export function positionOf({ points: { positions, origin = [0, 0, 0] } }: Block, index: number): Vec3 {
  const at = 3 * index;
  return [origin[0] + positions[at], origin[1] + positions[at + 1], origin[2] + positions[at + 2]];
}

/** A block of the first `count` points. It is a copy, so that the memory of the rest can be freed. */
export function prefixOf(block: Block, count: number): Block {
  return {
    ...block,
    points: sliceChunk(block.points, 0, count),
    cells: block.cells.slice(0, 2 * count),
    spacing: block.spacing * Math.sqrt(countOf(block.points) / count),
  };
}
