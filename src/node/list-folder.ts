import { readdir, realpath, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { PointloomError } from '../core/errors.js';
import type { FolderEntry } from '../io/platform.js';

const MAX_ENTRIES = 200_000;

export async function listFolder(
  location: string | URL,
  goesDeeper: (names: string[]) => boolean,
): Promise<FolderEntry[] | null> {
  if (!(await stat(location).catch(() => null))?.isDirectory()) return null;
  const root = typeof location === 'string' ? location : fileURLToPath(location);
  const files: FolderEntry[] = [];
  // Links may lead in a circle, or twice to one place.
  const seen = new Set<string>();

  async function visit(folder: string): Promise<void> {
    const real = await realpath(join(root, folder));
    if (seen.has(real)) return;
    seen.add(real);
    const entries = (await readdir(real, { withFileTypes: true })).filter(({ name }) => name[0] !== '.');
    entries.sort((a, b) => (a.name < b.name ? -1 : 1));
    const deeper = goesDeeper(entries.map(({ name }) => name));
    for (const entry of entries) {
      const path = folder + entry.name;
      const fullPath = join(root, path);
      // A broken link is listed, so that opening it says what is missing.
      const kind = entry.isSymbolicLink() ? await stat(fullPath).catch(() => null) : entry;
      if (!kind || kind.isFile()) files.push({ path, fullPath });
      else if (deeper && kind.isDirectory()) await visit(`${path}/`);
      if (deeper && files.length + seen.size > MAX_ENTRIES) {
        const message = `${root} holds over ${MAX_ENTRIES.toLocaleString('en')} files, which is the limit for a folder. Name a folder inside it, or a .vpc.`;
        throw new PointloomError('LIMIT_EXCEEDED', message);
      }
    }
  }
  await visit('');
  return files;
}
