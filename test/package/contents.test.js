import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { checkPackage, createPackageFromTarballData } from '@arethetypeswrong/core';
import { publint } from 'publint';
import { formatMessage } from 'publint/utils';
import { expect, inject, test } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { CHECKOUT, run } from './support.js';

const { tarball, project } = inject('installed');
const bytes = new Uint8Array(readFileSync(tarball));
const entryPoints = Object.keys(manifest.exports)
  .filter((path) => !path.endsWith('.json'))
  .map((path) => `pointloom${path.slice(1)}`);

test.each(entryPoints)('%s imports in Node', async (name) => {
  const script = `console.log(Object.keys(await import('${name}')).length)`;
  const { stdout, stderr } = await run(project, process.execPath, '--input-type=module', '--eval', script);
  expect(Number(stdout)).toBeGreaterThan(0);
  expect(stderr).toBe('');
});

test('publint has no remark', async () => {
  const { messages, pkg } = await publint({ pack: { tarball: bytes.buffer } });
  expect(messages.map((message) => formatMessage(message, pkg, { color: false }))).toEqual([]);
});

test('attw finds the types right for ES modules and bundlers', async () => {
  const { types, problems } = await checkPackage(createPackageFromTarballData(bytes));
  expect(types).toEqual({ kind: 'included' });
  // As its `esm-only` profile does: the package has no CommonJS build.
  const counts = ({ resolutionKind, resolutionOption }) =>
    !['node10', 'node16-cjs'].includes(resolutionKind ?? resolutionOption);
  expect(problems.filter(counts)).toEqual([]);
});

test('a strict TypeScript project needs no settings for the types', async () => {
  const source = `import { createEngine } from 'pointloom';
    ${['io', 'live', 'controls'].map((name) => `export * as ${name} from 'pointloom/${name}';`).join('\n')}
    // @ts-expect-error: a device is no string
    await createEngine({ device: 'gpu' });`;
  writeFileSync(join(project, 'typed.ts'), source);
  const tsc = join(CHECKOUT, 'node_modules/typescript/bin/tsc');
  const flags = ['--noEmit', '--strict', '--module', 'nodenext', '--skipDefaultLibCheck'];
  expect((await run(project, process.execPath, tsc, ...flags, 'typed.ts')).stdout).toBe('');
});

test('no script makes code from text, which a content security policy bars', () => {
  const dist = join(project, 'node_modules/pointloom/dist');
  const scripts = readdirSync(dist).filter((name) => name.endsWith('.js'));
  expect(scripts).toContain('laz.worker.js');
  const evaluates = (name) => /(?<![\w$.#])(eval|Function)\(/.test(readFileSync(join(dist, name), 'utf8'));
  expect(scripts.filter(evaluates)).toEqual([]);
});
