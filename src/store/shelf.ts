import { boundsOfPositions, unionBounds, type Bounds } from '../core/bounds.js';
import { countOf, sliceChunk, type PointChunk } from '../core/chunk.js';
import type { PointFilter, StyleColumn } from '../core/columns.js';
import { bytesOf, type Block } from './block.js';
import { concatChunks } from './concat.js';
import type { Mask } from './mask.js';

/** A block in the store. */
export interface Resident {
  readonly block: Block;
  readonly shelf: Shelf;
  /** How many of the block's points are left. Eviction takes them from the end. */
  count: number;
  /** The box around those. */
  bounds: Bounds;
  /** Its place in the block table and in the pages; -1 until a frame has taken it in. */
  slot: number;
  address: number;
  mask: Mask | null;
}

/** What has happened on a shelf since the last frame. */
export interface ShelfChanges {
  added: Set<Resident>;
  removed: Resident[];
  shortened: Set<Resident>;
  column: boolean;
  filter: boolean;
}

function noChanges(): ShelfChanges {
  return { added: new Set(), removed: [], shortened: new Set(), column: false, filter: false };
}

/** The blocks of one cloud. */
export class Shelf {
  readonly residents = new Set<Resident>();
  /** Its cloud's place in a frame's list. */
  readonly index: number;
  pointCount = 0;
  bytes = 0;
  /** Rises with every change to the points. */
  version = 0;
  column: StyleColumn = { kind: 'none' };
  filter: PointFilter = { ranges: [], hiddenClasses: [] };

  #changes = noChanges();
  /** Undefined when it must be worked out again. */
  #bounds: Bounds | null | undefined = null;
  #coloredBlocks = 0;
  #normalBlocks = 0;
  readonly #attributeBlocks = new Map<string, number>();

  constructor(index: number) {
    this.index = index;
  }

  get hasColors(): boolean {
    return this.#coloredBlocks > 0;
  }

  get hasNormals(): boolean {
    return this.#normalBlocks > 0;
  }

  get attributes(): string[] {
    return [...this.#attributeBlocks.keys()];
  }

  get bounds(): Bounds | null {
    if (this.#bounds === undefined) {
      const corners = new Float64Array(6 * this.residents.size);
      let at = 0;
      for (const { bounds } of this.residents) {
        for (let axis = 0; axis < 3; axis++) {
          corners[at + axis] = bounds.min[axis];
          corners[at + 3 + axis] = bounds.max[axis];
        }
        at += 6;
      }
      this.#bounds = boundsOfPositions(corners);
    }
    return this.#bounds;
  }

  add(block: Block): Resident {
    const count = countOf(block.points);
    const resident = { block, shelf: this, count, bounds: block.bounds, slot: -1, address: -1, mask: null };
    this.residents.add(resident);
    this.#changes.added.add(resident);
    this.#tally(resident, 1);
    if (this.#bounds !== undefined) this.#bounds = unionBounds(this.#bounds, block.bounds);
    return resident;
  }

  remove(resident: Resident): void {
    if (!this.residents.delete(resident)) return;
    if (!this.#changes.added.delete(resident)) this.#changes.removed.push(resident);
    this.#changes.shortened.delete(resident);
    this.#tally(resident, -1);
    this.#bounds = undefined;
  }

  /** Keeps the first `count` points of a block, which are an even sample of it. Nothing is uploaded. */
  shorten(resident: Resident, count: number): void {
    const { positions, origin } = resident.block.points;
    const bounds = boundsOfPositions(positions.subarray(0, 3 * count), origin);
    if (!bounds) return this.remove(resident);
    this.pointCount += count - resident.count;
    resident.count = count;
    resident.bounds = bounds;
    this.#changes.shortened.add(resident);
    this.#bounds = undefined;
    this.version++;
  }

  clear(): void {
    for (const resident of this.residents) this.remove(resident);
  }

  /** Says what the cloud's style needs. */
  require(column: StyleColumn, filter: PointFilter): void {
    const differs = (a: unknown, b: unknown) => JSON.stringify(a) !== JSON.stringify(b);
    this.#changes.column ||= differs(column, this.column);
    this.#changes.filter ||= differs(filter, this.filter);
    this.column = column;
    this.filter = filter;
  }

  takeChanges(): ShelfChanges {
    const changes = this.#changes;
    this.#changes = noChanges();
    return changes;
  }

  snapshot(): PointChunk {
    return concatChunks(
      [...this.residents].map(({ block: { points }, count }) =>
        count < countOf(points) ? sliceChunk(points, 0, count) : points,
      ),
    );
  }

  #tally({ block, count }: Resident, sign: 1 | -1): void {
    this.pointCount += sign * count;
    this.bytes += sign * bytesOf(block);
    if (block.points.colors) this.#coloredBlocks += sign;
    if (block.points.normals) this.#normalBlocks += sign;
    for (const name of Object.keys(block.points.attributes ?? {})) {
      const blocks = (this.#attributeBlocks.get(name) ?? 0) + sign;
      if (blocks > 0) this.#attributeBlocks.set(name, blocks);
      else this.#attributeBlocks.delete(name);
    }
    this.version++;
  }
}
