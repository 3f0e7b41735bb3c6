import { describe, expect, test } from 'vitest';
import { readManual, readPage } from '../support/docs.js';
import { compile } from './compile.js';

const pages = readManual();
const blocks = pages.flatMap((page) => page.blocks);
const inLanguages = (...languages) => blocks.filter(({ language }) => languages.includes(language));

const mistakes = [
  ["engine.load('a.laz', { maxPoint: 1 });", /maxPoint/],
  ["import { orbit } from 'pointloom';", /no exported member 'orbit'/],
  ["import { open } from 'pointloom/files';", /Cannot find module/],
  ['viewer.start();', /Cannot find name 'viewer'/],
  ["const loose = JSON.parse('{}');", /loose is any/],
  ['// @ts-nocheck\nengine.begin();', /turns the compiler off/],
].map(([code, problem]) => ({ language: 'js', code, problem }));

const program = compile([...inLanguages('js', 'ts'), ...mistakes]);

describe('the code in the docs', () => {
  test('names its language, so that no block escapes its check', () => {
    const known = inLanguages('js', 'ts', 'sh', 'json', 'html', 'http', 'text');
    expect(blocks.filter((block) => !known.includes(block))).toEqual([]);
  });

  test('is given only names with real types', () => {
    expect(program.problemsOfGiven()).toEqual([]);
  });

  test.each(inLanguages('js', 'ts'))('compiles: $path, line $line', (block) => {
    expect(program.problemsOf(block)).toEqual([]);
  });

  test.each(inLanguages('json'))('parses: $path, line $line', ({ code }) => {
    expect(() => JSON.parse(code)).not.toThrow();
  });

  test.each(mistakes)('would fail with $code', (block) => {
    expect(program.problemsOf(block).join('\n')).toMatch(block.problem);
  });
});

describe('the docs have a row for', () => {
  const firstCells = ({ text }) => [...text.matchAll(/^\| `(\w+)` +\|/gm)].map(([, name]) => name);

  test('each error code, and for no other', () => {
    const codes = program.typesNamed(/^ErrorCode$/)[0].types.map(({ value }) => value);
    const rows = firstCells(readPage('docs/errors.md')).filter((name) => name === name.toUpperCase());
    expect(rows.sort()).toEqual(codes.sort());
  });

  test.each([
    ['EngineEvents', 'docs/engine.md'],
    ['CloudEvents', 'docs/engine.md'],
    ['FeedEvents', 'docs/feeds.md'],
  ])('each of the %s, in %s', (type, path) => {
    const events = program.typesNamed(new RegExp(`^${type}$`))[0].getProperties();
    expect(firstCells(readPage(path))).toEqual(expect.arrayContaining(events.map(({ name }) => name)));
  });
});
