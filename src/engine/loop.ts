import type { Frames } from './frames.js';

/** A frame's callback may come this much early and still count as on time. */
const JITTER_MS = 2;
/**
 * Some browsers say that a frame is done only every 100 ms. Frames younger than this may well be finished,
 * so they hold the next one back only on a device that is known to be slow.
 */
const REPORT_DELAY_MS = 120;

function onNextFrame(callback: () => void): () => void {
  if (typeof requestAnimationFrame === 'function') {
    const request = requestAnimationFrame(callback);
    return () => cancelAnimationFrame(request);
  }
  const timer = setTimeout(callback, 16);
  return () => clearTimeout(timer);
}

/** Draws on animation frames while there is something to draw. */
export class Loop {
  readonly #frames: Frames;
  readonly #minIntervalMs: () => number;
  readonly #fail: (error: unknown) => void;
  #cancel: (() => void) | null = null;
  #lastStartMs = -Infinity;

  constructor(frames: Frames, minIntervalMs: () => number, fail: (error: unknown) => void) {
    this.#frames = frames;
    this.#minIntervalMs = minIntervalMs;
    this.#fail = fail;
  }

  get running(): boolean {
    return this.#cancel !== null;
  }

  start(): void {
    this.#cancel ??= onNextFrame(() => this.#tick());
  }

  stop(): void {
    this.#cancel?.();
    this.#cancel = null;
  }

  #tick(): void {
    this.#cancel = onNextFrame(() => this.#tick());
    const nowMs = performance.now();
    if (nowMs - this.#lastStartMs < this.#minIntervalMs() - JITTER_MS || !this.#wantsFrame(nowMs)) return;
    this.#lastStartMs = nowMs;
    this.#frames.draw('paced').catch((error: unknown) => {
      if (!this.running) return;
      this.stop();
      this.#fail(error);
    });
  }

  #wantsFrame(nowMs: number): boolean {
    this.#frames.tick();
    const { startsMs, stale, complete, metrics } = this.#frames;
    if (startsMs.length === 0) return !complete;
    if (!stale) return false;
    const { frameTimeMs, gpuComputeMs, gpuRenderMs } = metrics;
    const isSlow = frameTimeMs > REPORT_DELAY_MS || (gpuComputeMs ?? 0) + (gpuRenderMs ?? 0) > 20;
    // On a slow device a second frame in the queue would only add to the lag.
    return !isSlow && (startsMs.length < 2 || nowMs - startsMs[0] < REPORT_DELAY_MS);
  }
}
