import type { Bounds } from '../../core/bounds.js';
import type { PointChunk } from '../../core/chunk.js';

/** A data set that can be read a part at a time, from coarse to fine. */
export interface Tree {
  /** The coarsest node, from which all others are reached. */
  readonly root: TreeNode;
}

/** A part of a {@link Tree}. It keeps nothing that it reads, so each call may make a request. */
export interface TreeNode {
  /** Names it in messages. No other node of the tree has the same. */
  readonly id: string;
  /** Holds its points and those of its descendants. */
  readonly bounds: Bounds;
  /** The usual gap between points when it and its ancestors are drawn. Its children close that gap. */
  readonly spacing: number;
  /** Its own points; null if only reading them would tell. A node with 0 is never read. */
  readonly pointCount: number | null;
  /** The stored size of its points, where the hierarchy says. */
  readonly storedBytes?: number;
  /** Whether its children take the place of its points. @defaultValue `false`: they add to them */
  readonly replaced?: boolean;
  /** @internal Whether it is of a file with no index, and so too coarse a part for the point budget to limit. */
  readonly unindexed?: boolean;
  /** The nodes of the next finer level; none for a leaf. */
  children(signal?: AbortSignal): Promise<readonly TreeNode[]>;
  /** Its own points. The chunks belong to the caller. */
  read(signal?: AbortSignal): Promise<PointChunk[]>;
}
