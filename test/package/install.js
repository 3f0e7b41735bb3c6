import { cpSync, existsSync, mkdtempSync, readdirSync, realpathSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { CHECKOUT, createProject, run } from './support.js';

/** Vitest's global set-up: packs the built `dist` once, and installs it in a project outside the checkout. */
export default async function install({ provide }) {
  if (!existsSync(join(CHECKOUT, 'dist/types'))) throw new Error('Run "npm run build" first.');
  const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'pointloom-package-')));
  await run(CHECKOUT, 'npm', 'pack', '--ignore-scripts', '--pack-destination', scratch);
  const tarball = join(scratch, readdirSync(scratch)[0]);
  const project = join(scratch, 'project');
  await createProject(project, tarball);
  // An optional peer, which those who import `pointloom/three` have. Linking spares a download.
  symlinkSync(join(CHECKOUT, 'node_modules/three'), join(project, 'node_modules/three'), 'junction');
  cpSync(join(import.meta.dirname, 'app'), project, { recursive: true });
  provide('installed', { scratch, tarball, project });
  return () => rmSync(scratch, { recursive: true });
}
