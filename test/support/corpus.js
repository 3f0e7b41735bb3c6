// Public files with values from an independent reader. They lie outside the project, and may be missing.

import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';

const root = join(import.meta.dirname, '../../../shared/corpus');

export const hasCorpus = existsSync(join(root, 'manifest.json'));

export function corpusPath(path) {
  return join(root, path);
}

/** The manifest's entries in these folders, each with its full path as `file`. None without the corpus. */
export function corpusEntries(...folders) {
  if (!hasCorpus) {
    console.warn(`No corpus at ../shared/corpus: its ${folders.join(', ')} files are not tested.`);
    return [];
  }
  return JSON.parse(readFileSync(corpusPath('manifest.json'), 'utf8'))
    .filter(({ path }) => folders.includes(path.split('/')[0]))
    .map((entry) => ({ ...entry, file: corpusPath(entry.path) }));
}

/** The count, range and mean of every `width`-th value from `first`, leaving NaN out. */
function measure(columns, first = 0, width = 1, shifts = []) {
  const result = { count: 0, min: Infinity, max: -Infinity, mean: 0 };
  columns.forEach((column, index) => {
    for (let i = first; i < (column?.length ?? 0); i += width) {
      const value = column[i] + (shifts[index] ?? 0);
      if (Number.isNaN(value)) continue;
      result.min = Math.min(result.min, value);
      result.max = Math.max(result.max, value);
      result.mean += (value - result.mean) / ++result.count;
    }
  });
  return result;
}

/** Reads every point, and sums them up under the manifest's names. Missing colour counts as zero. */
export async function summarize(dataset) {
  const chunks = [];
  for await (const chunk of dataset.chunks()) chunks.push(chunk);
  const attribute = (name) => chunks.map(({ attributes }) => attributes?.[name]);
  const positions = chunks.map((chunk) => chunk.positions);
  const colors = chunks.map((chunk) => chunk.colors);
  const origins = (axis) => chunks.map(({ origin }) => origin?.[axis]);
  const axes = [0, 1, 2].map((axis) => measure(positions, axis, 3, origins(axis)));
  const channels = [0, 1, 2].map((channel) => measure(colors, channel, 3));
  const times = measure(attribute('gpsTime'));
  const classes = {};
  for (const column of attribute('classification')) {
    for (const code of column ?? []) classes[code] = (classes[code] ?? 0) + 1;
  }
  return {
    count: axes[0].count,
    min: axes.map(({ min }) => min),
    max: axes.map(({ max }) => max),
    mean: axes.map(({ mean }) => mean),
    meanIntensity: measure(attribute('intensity')).mean,
    meanRgb: channels.map(({ mean }) => mean),
    maxRgb: channels.map(({ max }) => Math.max(max, 0)),
    gpsTime: [times.min, times.max],
    classes,
  };
}

/** Compares a summary with an entry's `expect`: counts exactly, the rest to 11 digits or `tolerance`. */
export function expectSummary(summary, expected, tolerance = 1e-7) {
  const near = (value) => {
    const slack = Math.max(Math.abs(value) * 1e-11, tolerance);
    return expect.toSatisfy((found) => Math.abs(found - value) <= slack, `near ${value}`);
  };
  for (const [name, value] of Object.entries(expected)) {
    if (name === 'count' || name === 'classes') expect(summary[name], name).toEqual(value);
    else expect(summary[name], name).toEqual(Array.isArray(value) ? value.map(near) : near(value));
  }
}
