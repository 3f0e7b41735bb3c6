import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import { expect, test } from 'vitest';
import { readManual, root } from '../support/docs.js';

const pages = new Map(readManual().map((page) => [page.path, page]));

/** Where a page's relative links lead, with paths from the repository's root. */
const targetsOf = (page) =>
  page.links
    .filter((link) => !URL.canParse(link))
    .map((link) => link.split('#'))
    .map(([file, anchor]) => ({
      path: file ? posix.join(posix.dirname(page.path), file) : page.path,
      anchor,
    }));

test.each([...pages.keys()])('each link of %s leads to a file and a heading', (name) => {
  const broken = targetsOf(pages.get(name)).filter(({ path, anchor }) =>
    anchor ? !pages.get(path)?.anchors.includes(anchor) : !existsSync(join(root, path)),
  );
  expect(broken).toEqual([]);
});

test('links lead from the README to every page', () => {
  const reached = new Set(['README.md']);
  for (const name of reached) {
    for (const { path } of targetsOf(pages.get(name))) if (pages.has(path)) reached.add(path);
  }
  expect([...pages.keys()].filter((name) => !reached.has(name))).toEqual([]);
});
