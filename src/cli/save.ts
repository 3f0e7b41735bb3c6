import { basename, dirname, resolve } from 'node:path';
import { checkFree, publish } from '../convert/destination.js';
import { WorkFolder } from '../convert/files.js';

export const forceOption = { help: 'Replace output files that exist' };

/** Writes a file whole or not at all, and never over an input. */
export async function save(
  path: string,
  content: string | Blob,
  inputs: readonly string[],
  force = false,
): Promise<void> {
  const output = resolve(path);
  await checkFree(output, inputs, force);
  const staging = await WorkFolder.within(dirname(output));
  try {
    const file = await staging.file(basename(output));
    await file.append(new Uint8Array(await new Blob([content]).arrayBuffer()));
    await file.close();
    await publish(staging, output, inputs, force);
  } finally {
    await staging.remove();
  }
}
