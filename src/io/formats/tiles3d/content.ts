import type { DatasetInfo } from '../../dataset.js';
import { warn } from '../../info.js';
import { createPool } from '../../workers/pool.js';
import { decodeTile, type TileInput, type TilePoints } from './jobs.js';

const pool = createPool({
  spawn: () => new Worker(new URL('./tiles3d.worker.ts', import.meta.url), { type: 'module' }),
  fallback: () => ({ decodeTile }),
});

/** Decodes a tile in a worker, and adds what it learns to `info`. */
export async function readContent(
  input: TileInput,
  info: DatasetInfo,
  signal?: AbortSignal,
): Promise<TilePoints> {
  // A copy, because the bytes may be a view of something that is still in use.
  const bytes = new Uint8Array(input.bytes);
  const points = await pool.run('decodeTile', { ...input, bytes }, { transfer: [bytes.buffer], signal });
  for (const warning of points.warnings) warn(info, warning);
  const names = points.chunks.flatMap(({ attributes = {} }) => Object.keys(attributes));
  for (const name of names) if (!info.attributes.includes(name)) info.attributes.push(name);
  return points;
}
