import { boundsOfPositions, centreOf, type Bounds } from '../core/bounds.js';
import { checkNumber, checkObject, invalid } from '../core/check.js';
import { columnsOf, countOf, type PointChunk } from '../core/chunk.js';
import { throwIfAborted, toPointloomError, untilAborted } from '../core/errors.js';
import { metresPerUnit } from '../core/geodesy.js';
import type { Dataset, OpenOptions, Progress, Source } from '../io/dataset.js';
import type { Block } from '../store/block.js';
import { transformBounds } from '../view/matrix.js';
import type { CloudEvents, LoadOptions } from './cloud-api.js';
import { BaseCloud } from './cloud.js';
import { BACKEND_BYTES_A_POINT, type Scene } from './scene.js';
import { Thinner } from './thinner.js';

/** The cells of a block. */
const CELL_BYTES = 8;

/** A copy of bytes that the caller may change as soon as `load` returns. */
function ownSource(source: Source): Source {
  if (source instanceof ArrayBuffer) return source.slice(0);
  return source instanceof Uint8Array ? new Uint8Array(source) : source;
}

function isWithin(inner: Bounds, outer: Bounds): boolean {
  const slack = Math.max(...outer.max.map((max, axis) => max - outer.min[axis])) / 100;
  return inner.min.every(
    (min, axis) => min >= outer.min[axis] - slack && inner.max[axis] <= outer.max[axis] + slack,
  );
}

/** A cloud that is read from start to end. */
export class FileCloud extends BaseCloud {
  readonly #aborter = new AbortController();
  readonly #maxPoints: number;
  readonly #thinner = new Thinner();
  #warningsSent = 0;

  constructor(scene: Scene, source: Source | Source[], options: LoadOptions) {
    const { style, maxPoints, signal, ...openOptions } = checkObject('The load options', options);
    if (maxPoints !== undefined) checkNumber('maxPoints', maxPoints, { min: 1, integer: true });
    if (signal !== undefined && !(signal instanceof AbortSignal))
      throw invalid('signal', 'an AbortSignal', signal);
    super(scene, style);
    this.#maxPoints = maxPoints ?? Infinity;
    this.status = 'loading';
    this.progress = 0;

    const abort = () => this.#aborter.abort(signal?.reason);
    if (signal?.aborted) abort();
    signal?.addEventListener('abort', abort);
    const owned = Array.isArray(source) ? source.map(ownSource) : ownSource(source);
    this.loaded = this.#load(owned, openOptions).finally(() => signal?.removeEventListener('abort', abort));
    // A failure is also an event, so nobody has to await this.
    this.loaded.catch(() => {});
  }

  /** While points arrive, the header's box keeps the camera still, unless they prove it wrong. */
  override get extent(): Bounds | null {
    const claimed = this.status === 'loading' ? this.info?.bounds : null;
    const found = this.shelf.bounds;
    return claimed && (!found || isWithin(found, claimed))
      ? transformBounds(this.transform, claimed)
      : super.extent;
  }

  override abort(): void {
    this.#aborter.abort();
  }

  async #load(source: Source | Source[], options: OpenOptions): Promise<void> {
    const { signal } = this.#aborter;
    let dataset: Dataset | undefined;
    try {
      const { open } = await import('../io/open.js');
      this.#announce('start');
      dataset = await open(source, { ...options, signal });
      this.info = dataset.info;
      this.#announce('header');
      await this.#read(dataset, signal);
      this.status = 'ready';
      this.progress = 1;
      this.#reportThinning();
      this.#announce('done');
    } catch (cause) {
      const error = toPointloomError(cause, 'IO', 'The load failed');
      // Chunks that were on their way in never got there.
      const { ingestedPoints, rejectedPoints } = this.counts;
      this.counts.droppedPoints = ingestedPoints - rejectedPoints - this.shelf.pointCount;
      this.status = error.code === 'ABORTED' ? 'aborted' : 'error';
      this.#announce(this.status === 'error' ? 'error' : 'abort');
      if (this.status === 'error') this.scene.host.fail(error, this.events.emit('error', error));
      throw error;
    } finally {
      await dataset?.close();
    }
  }

  /** Reading, packing and drawing overlap; blocks go on the shelf in the file's order. */
  async #read(dataset: Dataset, signal: AbortSignal): Promise<void> {
    const { packElsewhere, PACKERS } = await import('./packer.js');
    const packing: Promise<void>[] = [];
    let fraction = 0;
    const onProgress = (progress: Progress) => {
      fraction = progress.fraction;
      this.counts.ingestedPoints += progress.rejectedPoints - this.counts.rejectedPoints;
      this.counts.rejectedPoints = progress.rejectedPoints;
    };

    try {
      for await (const chunk of dataset.chunks({ signal, onProgress })) {
        const share = this.#thinner.shareFor(countOf(chunk), dataset.info.pointCount, this.#limitFor(chunk));
        if (share < this.#thinner.share) {
          await Promise.all(packing);
          this.#cut(share);
        }
        const blocks = packElsewhere(this.#admit(chunk), { unitScale: this.unitScale ?? [1, 1, 1] }, signal);
        const reached = fraction;
        const shelved = Promise.all([blocks, packing.at(-1)]).then(([packed]) =>
          this.#shelve(packed, reached),
        );
        shelved.catch(() => {}); // It is awaited below, perhaps only after it has failed.
        if (packing.push(shelved) > PACKERS) await packing.shift();
      }
      await untilAborted(Promise.all(packing), signal);
      throwIfAborted(signal);
    } finally {
      await Promise.allSettled(packing);
    }
  }

  #limitFor(chunk: PointChunk): number {
    const columnBytes = columnsOf(chunk).reduce((sum, column) => sum + column.byteLength, 0) / countOf(chunk);
    const bytesEach = columnBytes + CELL_BYTES + BACKEND_BYTES_A_POINT;
    return Math.min(this.#maxPoints, Math.floor(this.scene.bytesLeftFor(this) / bytesEach));
  }

  #cut(share: number): void {
    const before = this.shelf.pointCount;
    this.#thinner.cut(this.shelf, share);
    this.counts.droppedPoints += before - this.shelf.pointCount;
  }

  /** Counts a chunk in, and returns the part of it that is kept. */
  #admit(chunk: PointChunk): PointChunk {
    if (this.info?.geographic && !this.unitScale) {
      const first = boundsOfPositions(chunk.positions, chunk.origin);
      const claimed = this.info.bounds;
      if (first)
        this.unitScale = metresPerUnit(centreOf(claimed && isWithin(first, claimed) ? claimed : first)[1]);
    }
    const kept = this.#thinner.take(chunk);
    this.counts.ingestedPoints += countOf(chunk);
    this.counts.droppedPoints += countOf(chunk) - countOf(kept);
    return kept;
  }

  #shelve(blocks: Block[], progress: number): void {
    throwIfAborted(this.#aborter.signal);
    for (const block of blocks) this.shelf.add(block);
    this.progress = progress;
    this.#announce('chunk');
  }

  #reportThinning(): void {
    const { totalPoints, droppedPoints } = this.stats;
    if (droppedPoints === 0) return;
    const [kept, all] = [totalPoints, totalPoints + droppedPoints].map((count) => count.toLocaleString('en'));
    const limit =
      this.#thinner.share * (totalPoints + droppedPoints) >= this.#maxPoints * 0.74
        ? 'maxPoints'
        : 'the memory budget';
    this.warn(
      `Showing ${kept} of ${all} points, thinned evenly to fit ${limit}. Raise it, or convert the file to COPC.`,
    );
  }

  #announce(phase: CloudEvents['load']['phase']): void {
    const warnings = this.info?.warnings ?? [];
    while (this.#warningsSent < warnings.length) this.warn(warnings[this.#warningsSent++]);
    this.scene.changed();
    this.events.emit('load', { phase, progress: this.progress });
  }
}
