// Where the output goes, and what may be replaced there.

import { lstat, readdir, rename, stat } from 'node:fs/promises';
import { basename, dirname, join, sep } from 'node:path';
import { PointloomError } from '../core/errors.js';
import { failWriting, type WorkFolder } from './files.js';

const statOf = (path: string, look = stat) => look(path, { bigint: true }).catch(() => null);

/** Refuses a path that holds an input under any name, or without `force` anything at all. */
export async function checkFree(path: string, inputNames: readonly string[], force: boolean): Promise<void> {
  if (!(await statOf(path, lstat))) return;
  const there = await statOf(path);
  for (const name of inputNames) {
    const input = await statOf(name);
    if ((input && input.ino === there?.ino && input.dev === there.dev) || name.startsWith(path + sep)) {
      throw new PointloomError(
        'INVALID_ARGUMENT',
        `${path} is an input, and is never overwritten. Choose another output.`,
      );
    }
  }
  if (!force)
    throw new PointloomError(
      'INVALID_ARGUMENT',
      `${path} exists. Choose another name, or replace it with --force (the force option).`,
    );
}

/** Moves what was staged beside `output`, and that file last: it is what makes the rest a data set. */
export async function publish(
  staging: WorkFolder,
  output: string,
  inputNames: readonly string[],
  force: boolean,
): Promise<void> {
  const [folder, own] = [dirname(output), basename(output)];
  const names = [...(await readdir(staging.path)).filter((name) => name !== own), own];
  for (const name of names) await checkFree(join(folder, name), inputNames, force);
  for (const name of names) {
    const [from, to] = [join(staging.path, name), join(folder, name)];
    // A folder cannot be renamed over another, so that goes where it is removed with the staging.
    if ((await statOf(from))?.isDirectory() && (await statOf(to, lstat)))
      await rename(to, `${from}.old`).catch(failWriting(folder));
    await rename(from, to).catch(failWriting(folder));
  }
}
