import { BLOCK_POINTS } from '../core/layout.js';
import { partOf, type Block } from './block.js';
import { concatByShape } from './concat.js';
import type { Resident } from './resident.js';
import { Ring } from './ring.js';
import { samplePoints } from './sample.js';
import { withTimes } from './weights.js';

/** How full a sweep leaves the ring. The room that it makes pays for looking at every point. */
const FILL_AFTER_SWEEP = 0.92;
/** A block is rebuilt when less than this share of it is live. */
export const LEAST_LIVE_SHARE = 0.6;
/** Fewer live points than this are packed anew together with others. */
const WORTH_A_BLOCK = BLOCK_POINTS / 8;

const leastScores = new WeakMap<Block, number>();

function leastScoreOf(block: Block): number {
  let least = leastScores.get(block);
  if (least === undefined) {
    const scores = block.scores ?? [];
    least = Infinity;
    for (let i = 0; i < scores.length; i++) if (scores[i] < least) least = scores[i];
    leastScores.set(block, least);
  }
  return least;
}

/** Drops the single points with the lowest scores; of equal ones, the oldest. */
export class WeightedRing extends Ring {
  /** Blocks that are waiting to be rebuilt. */
  readonly #sparse = new Set<Resident>();

  override clear(): void {
    super.clear();
    this.#sparse.clear();
  }

  protected added(): void {}

  protected evict(effort: number): void {
    while (this.shelf.pointCount > this.capacity) this.#sweep();
    this.#rebuild(2 * effort + BLOCK_POINTS);
  }

  #sweep(): void {
    const { shelf } = this;
    const aim = Math.ceil(this.capacity * FILL_AFTER_SWEEP);
    const excess = shelf.pointCount - aim;
    const threshold = this.#thresholdFor(excess);
    const residents = [...shelf.residents].filter(({ block }) => leastScoreOf(block) <= threshold);
    this.open = null;

    for (const resident of residents) {
      if (leastScoreOf(resident.block) < threshold) this.#evictFrom(resident, threshold, false, aim);
    }
    if (shelf.pointCount <= this.capacity && shelf.pointCount - aim < excess / 2) return;
    residents.sort((a, b) => a.block.times.max - b.block.times.max);
    for (const resident of residents) this.#evictFrom(resident, threshold, true, aim);
  }

  /** A score with no more than `count` live points below it, judged from a sample and erring low. */
  #thresholdFor(count: number): number {
    const sample: number[] = [];
    samplePoints(this.shelf, ({ scores }, index) => sample.push(scores?.[index] ?? 0));
    const share = count / this.shelf.pointCount;
    const isAll = sample.length === this.shelf.pointCount;
    const margin = isAll ? 0 : 4 * Math.sqrt((share * (1 - share)) / sample.length);
    return new Float64Array(sample).sort()[Math.max(0, Math.round((share - margin) * sample.length) - 1)];
  }

  /** Goes from the block's end, so that what is left of equal points is an even sample. */
  #evictFrom(resident: Resident, threshold: number, orEqual: boolean, aim: number): void {
    const { shelf } = this;
    if (shelf.pointCount <= aim || !shelf.residents.has(resident)) return;
    const scores = resident.block.scores ?? [];
    const indices: number[] = [];
    const most = shelf.pointCount - aim;
    for (let i = scores.length - 1; i >= 0 && indices.length < most; i--) {
      if ((orEqual ? scores[i] <= threshold : scores[i] < threshold) && resident.isLive(i)) indices.push(i);
    }
    shelf.evict(resident, indices);
    if (!shelf.residents.has(resident)) this.#sparse.delete(resident);
    else if (resident.liveCount < LEAST_LIVE_SHARE * resident.count) this.#sparse.add(resident);
  }

  /** Frees the memory of evicted points, a little at a time. */
  #rebuild(effort: number): void {
    const scraps = [];
    for (const resident of this.#sparse) {
      if (effort <= 0) break;
      effort -= resident.liveCount;
      const { block } = resident;
      this.#sparse.delete(resident);
      this.shelf.remove(resident);
      if (resident.liveCount >= WORTH_A_BLOCK) this.shelf.add(partOf(block, resident.liveIndices()));
      else scraps.push(withTimes(resident.livePoints(), block.times.min, true));
    }
    for (const block of concatByShape(scraps).flatMap(this.repack)) this.shelf.add(block);
  }
}
