// For cases that run the command line on large files.

import { rmSync } from 'node:fs';
import { mkdtemp } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const CLI = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));
export const PEAK_MEMORY = new URL('peak-memory.js', import.meta.url).href;
const SIGNALS = ['SIGINT', 'SIGTERM'];

/** Gigabytes must not stay behind, even after Ctrl+C. */
export async function withTemporaryFolder(work) {
  const folder = await mkdtemp(join(tmpdir(), 'pointloom-bench-'));
  const remove = () => rmSync(folder, { recursive: true, force: true });
  const stop = () => process.exit(1);
  process.on('exit', remove);
  for (const signal of SIGNALS) process.on(signal, stop);
  try {
    return await work(folder);
  } finally {
    remove();
    process.off('exit', remove);
    for (const signal of SIGNALS) process.off(signal, stop);
  }
}
