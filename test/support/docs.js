import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const root = join(import.meta.dirname, '../..');

/** The JavaScript blocks of a page of the docs. */
export function examplesIn(page) {
  return [...readFileSync(join(root, page), 'utf8').matchAll(/^```js\n([^]*?)^```/gm)].map(
    ([, code]) => code,
  );
}

/** Runs a block as a module, with the package's names standing for its source. */
export function importExample(page, index = 0) {
  const folder = join(root, 'test/.examples');
  const file = join(folder, `${page.replaceAll(/\W/g, '-')}-${index}.js`);
  mkdirSync(folder, { recursive: true });
  writeFileSync(file, examplesIn(page)[index].replaceAll(/'pointloom(\/\w+)?'/g, "'../../src$1/index.ts'"));
  return import(file);
}
