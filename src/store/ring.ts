import { countOf, type PointChunk } from '../core/chunk.js';
import { BLOCK_POINTS } from '../core/layout.js';
import type { Block } from './block.js';
import { concatChunks, shapeOf } from './concat.js';
import type { Resident, Shelf } from './shelf.js';

/** The blocks that came of one push, or of several small ones in a row. */
interface Batch {
  residents: Resident[];
  /** Blocks mix the pushes of a shared batch, so it can only leave whole. */
  shared: boolean;
}

/** Keeps a shelf within a number of points by dropping the oldest pushes. */
export class Ring {
  readonly #shelf: Shelf;
  readonly #capacity: number;
  readonly #batches = new Set<Batch>();
  /** The newest batch while small pushes may still join it. */
  #open: { batch: Batch; count: number } | null = null;

  constructor(shelf: Shelf, capacity: number) {
    this.#shelf = shelf;
    this.#capacity = capacity;
  }

  /** The most points in a shared batch: so few that the ring stays over nine tenths full when one leaves. */
  get sharedLimit(): number {
    return Math.min(BLOCK_POINTS, Math.floor(this.#capacity / 10));
  }

  /** Adds the blocks of one push. Returns how many points were dropped for them. */
  add(blocks: readonly Block[]): number {
    this.#open = null;
    this.#batches.add({ residents: blocks.map((block) => this.#shelf.add(block)), shared: false });
    return this.#evict();
  }

  /** Adds pushes of at most `sharedLimit` points in all, packed together with the small ones before them. */
  addSmall(chunks: readonly PointChunk[], pack: (chunk: PointChunk) => Block[]): number {
    let count = chunks.reduce((sum, chunk) => sum + countOf(chunk), 0);
    let members = chunks;
    if (this.#open && this.#open.count + count <= this.sharedLimit) {
      members = [...this.#open.batch.residents.map(({ block }) => block.points), ...chunks];
      count += this.#open.count;
      this.#remove(this.#open.batch);
    }

    const byShape = new Map<string, PointChunk[]>();
    for (const chunk of members) {
      const shape = shapeOf(chunk);
      if (!byShape.get(shape)?.push(chunk)) byShape.set(shape, [chunk]);
    }
    const blocks = [...byShape.values()].flatMap((group) => pack(concatChunks(group)));
    const batch = { residents: blocks.map((block) => this.#shelf.add(block)), shared: true };
    this.#batches.add(batch);
    this.#open = { batch, count };
    return this.#evict();
  }

  clear(): void {
    this.#shelf.clear();
    this.#batches.clear();
    this.#open = null;
  }

  #evict(): number {
    const shelf = this.#shelf;
    const before = shelf.pointCount;
    for (const batch of this.#batches) {
      while (!batch.shared && shelf.pointCount > this.#capacity && batch.residents.length > 0) {
        const last = batch.residents[batch.residents.length - 1];
        const kept = Math.max(0, last.count - (shelf.pointCount - this.#capacity));
        shelf.shorten(last, kept);
        if (kept === 0) batch.residents.pop();
      }
      if (shelf.pointCount <= this.#capacity) break;
      this.#remove(batch);
    }
    return before - shelf.pointCount;
  }

  #remove(batch: Batch): void {
    for (const resident of batch.residents) this.#shelf.remove(resident);
    this.#batches.delete(batch);
  }
}
