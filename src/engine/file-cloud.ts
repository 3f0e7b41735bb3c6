import { boundsOfPositions, centreOf, type Bounds } from '../core/bounds.js';
import { checkNumber, checkObject, invalid } from '../core/check.js';
import { countOf, type PointChunk } from '../core/chunk.js';
import { throwIfAborted, toPointloomError, untilAborted } from '../core/errors.js';
import { metresPerUnit } from '../core/geodesy.js';
import type { Dataset, OpenOptions, Progress, Source } from '../io/dataset.js';
import type { Block } from '../store/block.js';
import { transformBounds } from '../view/matrix.js';
import type { CloudEvents, LoadOptions } from './cloud-api.js';
import { BaseCloud, checkImportance } from './cloud.js';
import { packElsewhere, PACKERS } from './packer.js';
import { bytesAPoint, bytesOnShelf, type Scene } from './scene.js';
import { Thinner } from './thinner.js';

/** A loaded cloud is cut to this much of its allowance, so that a neighbour that grows calls for few cuts. */
const FILL_AFTER_CUT = 0.9;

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
  #packingPoints = 0;
  #thinnedFor = 'maxPoints';

  constructor(scene: Scene, source: Source | Source[], options: LoadOptions) {
    const { style, importance, maxPoints, signal, ...openOptions } = checkObject('The load options', options);
    if (maxPoints !== undefined) checkNumber('maxPoints', maxPoints, { min: 1, integer: true });
    if (signal !== undefined && !(signal instanceof AbortSignal))
      throw invalid('signal', 'an AbortSignal', signal);
    super(scene, { style, importance: checkImportance(importance) });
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

  get pending(): Promise<void> | null {
    return this.status === 'loading' ? this.loaded : null;
  }

  protected get queuedPoints(): number {
    return this.#packingPoints;
  }

  /** A load in progress sees to this itself, at each chunk. */
  fitMemory(): void {
    const share = this.scene.allowanceOf(this, 'policy') / bytesOnShelf(this.shelf);
    if (this.status === 'loading' || !(share < 1)) return;
    this.#thinner.cut(this.shelf, this.#thinner.share * share * FILL_AFTER_CUT);
    this.#thinnedFor = 'the memory budget';
    this.scene.changed();
    this.#reportThinning();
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
      this.#packingPoints = 0;
      this.status = error.code === 'ABORTED' ? 'aborted' : 'error';
      this.#announce(this.status === 'error' ? 'error' : 'abort');
      if (this.status === 'error') this.fail(error);
      throw error;
    } finally {
      await dataset?.close();
    }
  }

  /** Reading, packing and drawing overlap; blocks go on the shelf in the file's order. */
  async #read(dataset: Dataset, signal: AbortSignal): Promise<void> {
    const packing: Promise<void>[] = [];
    let fraction = 0;
    const onProgress = (progress: Progress) => {
      fraction = progress.fraction;
      this.counts.offered += progress.rejectedPoints - this.counts.rejected;
      this.counts.rejected = progress.rejectedPoints;
    };

    try {
      for await (const chunk of dataset.chunks({ signal, onProgress })) {
        const share = this.#thinner.shareFor(countOf(chunk), dataset.info.pointCount, this.#limitFor(chunk));
        if (share < this.#thinner.share) {
          await Promise.all(packing);
          this.#thinner.cut(this.shelf, share);
        }
        const blocks = packElsewhere(this.#admit(chunk), this.packOptions(), signal);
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
    const fitting = Math.floor(this.scene.allowanceOf(this, 'policy') / bytesAPoint(chunk));
    if (fitting < this.#maxPoints) this.#thinnedFor = 'the memory budget';
    return Math.min(this.#maxPoints, fitting);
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
    this.findImportance(chunk);
    this.counts.offered += countOf(chunk);
    this.#packingPoints += countOf(kept);
    return kept;
  }

  #shelve(blocks: Block[], progress: number): void {
    throwIfAborted(this.#aborter.signal);
    for (const block of blocks) this.#packingPoints -= this.shelf.add(block).count;
    this.progress = progress;
    this.#announce('chunk');
  }

  #reportThinning(): void {
    const { totalPoints, droppedPoints } = this.stats;
    if (droppedPoints === 0) return;
    const [kept, all] = [totalPoints, totalPoints + droppedPoints].map((count) => count.toLocaleString('en'));
    this.warn(
      `Showing ${kept} of ${all} points, thinned evenly to fit ${this.#thinnedFor}. Raise it, or convert the file to COPC.`,
    );
  }

  #announce(phase: CloudEvents['load']['phase']): void {
    const warnings = this.info?.warnings ?? [];
    while (this.#warningsSent < warnings.length) this.warn(warnings[this.#warningsSent++]);
    this.scene.changed();
    this.events.emit('load', { phase, progress: this.progress });
  }
}
