import type { Frames } from './frames.js';

/** A frame's callback may come this much early and still count as on time. */
const JITTER_MS = 2;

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
    const dueMs = this.#lastStartMs + this.#minIntervalMs();
    if (nowMs < dueMs - JITTER_MS || !this.#frames.wantsFrame(nowMs)) return;
    // An early frame counts as on time, so that jitter never adds up to a higher rate.
    this.#lastStartMs = Math.max(nowMs, dueMs);
    this.#frames.draw('paced').catch((error: unknown) => {
      if (this.running) this.#fail(error);
    });
  }
}
