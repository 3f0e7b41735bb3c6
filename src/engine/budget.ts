import type { FrameResult } from '../backends/backend.js';

const TARGET_MS = 16;
/** Below this a picture says too little, however slow the machine. */
const LEAST_POINTS = 500_000;

/** A point budget that follows the measured cost of a point. */
export class AdaptiveBudget {
  #msPerPoint = 0;

  under(ceiling: number): number {
    return Math.min(ceiling, Math.max(LEAST_POINTS, Math.round(TARGET_MS / this.#msPerPoint)));
  }

  observe({ renderedPoints, gpuComputeMs }: FrameResult, frameTimeMs: number): void {
    if (renderedPoints < LEAST_POINTS / 2) return;
    const measured = (gpuComputeMs ?? frameTimeMs) / renderedPoints;
    this.#msPerPoint += (measured - this.#msPerPoint) * (this.#msPerPoint === 0 ? 1 : 0.25);
  }
}
