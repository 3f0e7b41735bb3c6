import { checkChoice, checkNumber, checkObject } from '../core/check.js';
import { checkChunk, countOf, finitePoints, sliceChunk, type PointChunk } from '../core/chunk.js';
import { pack } from '../store/pack.js';
import { Ring } from '../store/ring.js';
import type { PointRecord, Stream, StreamOptions } from './cloud-api.js';
import { BaseCloud } from './cloud.js';
import { chunkOfRecords } from './records.js';
import type { Scene } from './scene.js';

const packPoints = (chunk: PointChunk) => pack(chunk, { unitScale: [1, 1, 1] });

export class StreamCloud extends BaseCloud implements Stream {
  readonly #maxPoints: number;
  readonly #ring: Ring;
  /** Small pushes wait here, to be packed together. */
  #waiting: PointChunk[] = [];
  #waitingPoints = 0;

  constructor(scene: Scene, options: StreamOptions) {
    const {
      maxPoints,
      overflow = 'drop-oldest',
      style,
    } = checkObject('The stream options', options, ['maxPoints', 'overflow', 'style']);
    checkNumber('maxPoints', maxPoints, { min: 1, integer: true });
    checkChoice('overflow', overflow, ['drop-oldest']);
    super(scene, style);
    this.#maxPoints = maxPoints;
    this.#ring = new Ring(this.shelf, maxPoints);
  }

  push(points: PointChunk | readonly PointRecord[]): void {
    this.checkAlive();
    const given = Array.isArray(points) ? chunkOfRecords(points) : checkChunk(points as PointChunk);
    const finite = finitePoints(given);
    const count = Math.min(countOf(finite), this.#maxPoints);
    const overflow = countOf(finite) - count;
    this.counts.ingestedPoints += countOf(given);
    this.counts.rejectedPoints += countOf(given) - countOf(finite);
    this.counts.droppedPoints += overflow;
    if (count === 0) return;

    if (this.#waitingPoints + count > this.#ring.sharedLimit) this.drain();
    if (count > this.#ring.sharedLimit) {
      this.counts.droppedPoints += this.#ring.add(
        packPoints(overflow > 0 ? sliceChunk(finite, overflow) : finite),
      );
    } else {
      this.#waiting.push(sliceChunk(finite));
      this.#waitingPoints += count;
    }
    this.scene.changed();
  }

  flush(): Promise<void> {
    return new Promise((resolve) => {
      this.checkAlive();
      resolve(this.drain());
    });
  }

  clear(): void {
    this.checkAlive();
    this.drain();
    this.counts.droppedPoints += this.shelf.pointCount;
    this.#ring.clear();
    this.scene.changed();
  }

  protected override drain(): void {
    if (this.#waitingPoints === 0) return;
    this.counts.droppedPoints += this.#ring.addSmall(this.#waiting, packPoints);
    this.#waiting = [];
    this.#waitingPoints = 0;
  }
}
