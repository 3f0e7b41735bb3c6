import { cpSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { PNG } from 'pngjs';
import { expect, inject, test } from 'vitest';
import { drawnPixels } from '../support/pictures.js';
import { CHECKOUT, createProject, run } from './support.js';

const { scratch } = inject('installed');

/** A repository of the checkout as it is now, committed or not. */
async function snapshot() {
  const folder = join(scratch, 'repository');
  const filter = (path) => !['.git', 'node_modules', 'dist'].includes(basename(path));
  cpSync(CHECKOUT, folder, { recursive: true, filter });
  const settings = ['user.name=test', 'user.email=test@localhost', 'commit.gpgsign=false'];
  await run(folder, 'git', 'init');
  await run(folder, 'git', 'add', '.');
  await run(folder, 'git', ...settings.flatMap((setting) => ['-c', setting]), 'commit', '-qm', 'Snapshot');
  return folder;
}

test('an install from a git URL builds itself, and `pointloom render` draws a LAZ file', async () => {
  const project = join(scratch, 'from-git');
  await createProject(project, `git+${pathToFileURL(await snapshot())}`);
  await run(project, 'npx', '--no', 'pointloom', 'render', 'scan.laz', '-o', 'scan.png');
  const picture = PNG.sync.read(readFileSync(join(project, 'scan.png')));
  expect(drawnPixels(picture).length).toBeGreaterThan(10_000);
});
