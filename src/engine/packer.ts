import { countOf, type PointChunk } from '../core/chunk.js';
import { buffersIn, createPool } from '../io/workers/index.js';
import type { Block } from '../store/block.js';
import { pack, type PackOptions } from '../store/pack.js';
import { packJobs } from './pack-jobs.js';

/** Fewer points are packed sooner than a worker would get them. */
export const WORTH_A_WORKER = 20_000;

const pool = createPool({
  spawn: () => new Worker(new URL('./pack.worker.ts', import.meta.url), { type: 'module' }),
  fallback: () => packJobs,
});

/** How many chunks can be packed at once. */
export const PACKERS = pool.size;

/** Takes the chunk's memory with it. */
export async function packElsewhere(
  chunk: PointChunk,
  options: PackOptions,
  signal?: AbortSignal,
): Promise<Block[]> {
  if (countOf(chunk) < WORTH_A_WORKER) return pack(chunk, options);
  return pool.run('pack', { chunk, options }, { transfer: buffersIn(chunk), signal });
}
