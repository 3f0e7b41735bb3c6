// The octree of both versions. A node is named by its path: `r`, and a digit for each level below the root.

import { mapVec3, overlaps, type Bounds } from '../../../core/bounds.js';
import type { PointChunk } from '../../../core/chunk.js';
import type { TreeNode } from '../../tree/node.js';
import { padded } from './json.js';

/** What the hierarchy says of a node. */
export interface Entry {
  id: string;
  pointCount: number;
  storedBytes?: number;
  children: this[];
  /** Whether it only points to the page of the hierarchy that describes it and its children. */
  isProxy: boolean;
}

export interface Octree<E extends Entry> {
  cube: Bounds;
  /** The box of the points, where it is known. */
  tight: Bounds | null;
  /** How far rounding may have moved a point. */
  margin: number;
  spacing: number;
  /** Reads the page that a proxy points to, and returns its first entry. */
  expand(proxy: E, signal?: AbortSignal): Promise<E>;
  read(entry: E, cube: Bounds, signal?: AbortSignal): Promise<PointChunk[]>;
}

/** The names of the children that the bits of `mask` stand for. */
export function childIds(id: string, mask: number): string[] {
  return [0, 1, 2, 3, 4, 5, 6, 7].filter((octant) => mask & (1 << octant)).map((octant) => id + octant);
}

/** An octant's bits are x, y and z, from the highest. */
function octantOf({ min, max }: Bounds, octant: number): Bounds {
  const isUpper = (axis: number) => octant & (4 >> axis);
  const middle = (axis: number) => min[axis] + (max[axis] - min[axis]) / 2;
  return {
    min: mapVec3((axis) => (isUpper(axis) ? middle(axis) : min[axis])),
    max: mapVec3((axis) => (isUpper(axis) ? max[axis] : middle(axis))),
  };
}

function trimmed(cube: Bounds, to: Bounds | null): Bounds {
  if (!to || !overlaps(cube, to)) return cube;
  return {
    min: mapVec3((axis) => Math.max(cube.min[axis], to.min[axis])),
    max: mapVec3((axis) => Math.min(cube.max[axis], to.max[axis])),
  };
}

export function nodeOf<E extends Entry>(octree: Octree<E>, entry: E, cube = octree.cube): TreeNode {
  async function expanded(signal?: AbortSignal): Promise<E> {
    if (entry.isProxy) entry = await octree.expand(entry, signal);
    return entry;
  }
  return {
    id: entry.id,
    bounds: padded(trimmed(cube, octree.tight), octree.margin),
    spacing: octree.spacing / 2 ** (entry.id.length - 1),
    pointCount: entry.isProxy ? entry.pointCount || null : entry.pointCount,
    storedBytes: entry.storedBytes,
    async children(signal) {
      const { children } = await expanded(signal);
      return children.map((child) => nodeOf(octree, child, octantOf(cube, Number(child.id.at(-1)))));
    },
    async read(signal) {
      const found = await expanded(signal);
      return found.pointCount === 0 ? [] : octree.read(found, cube, signal);
    },
  };
}
