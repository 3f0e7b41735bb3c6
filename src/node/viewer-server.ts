import { existsSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { basename, dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { PointloomError } from '../core/errors.js';
import { platform } from './platform.js';
import { serveStatic, type Routes, type StaticServer } from './static-server.js';

function viewerFolder(): string {
  const manifest = createRequire(import.meta.url).resolve('pointloom/package.json');
  const folder = join(dirname(manifest), 'dist', 'viewer');
  if (existsSync(join(folder, 'index.html'))) return folder;
  throw new PointloomError('IO', `The viewer is missing from ${folder}. Build it with "npm run build".`);
}

/** Fails here, in the terminal, for a file that the page could only report as not found. */
async function checkFile(path: string): Promise<void> {
  const stats = await stat(path).catch(() => null);
  // Asked first, because opening a pipe waits for a writer.
  if (stats && !stats.isFile() && !stats.isDirectory()) {
    throw new PointloomError(
      'IO',
      `Cannot serve ${path}: it is a pipe or a device. Save the data to a file.`,
    );
  }
  await (await platform.openFile?.(path))?.close();
}

/** Serves the viewer and the given files, and nothing else. The page fetches HTTP inputs by itself. */
export async function serveViewer(
  inputs: readonly string[],
  options: { port?: number } = {},
): Promise<StaticServer> {
  const routes: Routes = { '/': { folder: viewerFolder() } };
  const urls: string[] = [];
  for (const [index, input] of inputs.entries()) {
    if (/^https?:\/\//i.test(input)) {
      urls.push(input);
      continue;
    }
    const path = input.startsWith('file:///') ? fileURLToPath(input) : input;
    await checkFile(path);
    // The number keeps apart files of one name, and the page never learns where they lie.
    routes[`/inputs/${index}/${basename(path)}`] = { file: resolve(path) };
    urls.push(`inputs/${index}/${encodeURIComponent(basename(path))}`);
  }
  routes['/inputs.json'] = { body: JSON.stringify(urls), type: 'application/json' };
  return serveStatic(routes, options);
}
