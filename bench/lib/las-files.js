import { once } from 'node:events';
import { Worker } from 'node:worker_threads';

/**
 * A LAS or LAZ file as `pieces` to join, and the `meanZ` of the points that went into it. A worker builds it,
 * because that loads Vite, which would slow every later garbage collection of the thread that is timed.
 */
export async function generateLas(count, { compressed = false } = {}) {
  const worker = new Worker(new URL('las-files.worker.js', import.meta.url), {
    workerData: { count, compressed },
  });
  const [[file]] = await Promise.all([once(worker, 'message'), once(worker, 'exit')]);
  return file;
}
