import { execFile } from 'node:child_process';
import { stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { generateLas } from '../lib/las-files.js';
import { CLI, PEAK_MEMORY, withTemporaryFolder } from '../lib/processes.js';
import { median } from '../lib/statistics.js';

const NOTE =
  'A new process reads a generated file of point format 3, and another one a quarter as large. The cost is the time ' +
  'for each point, start-up included. Memory is the peak resident size, with the workers. The files lie in the ' +
  'temporary folder, one at a time, and may be read from the cache of the system.';

async function runInfo(path) {
  const start = performance.now();
  const args = ['--import', PEAK_MEMORY, CLI, 'info', path, '--stats', '--json'];
  const { stdout, stderr } = await promisify(execFile)(process.execPath, args);
  const seconds = (performance.now() - start) / 1000;
  return { ...JSON.parse(stdout), seconds, peakBytes: Number(/Peak bytes: (\d+)/.exec(stderr)[1]) };
}

async function measure(path, points, frames) {
  const { pieces, meanZ } = await generateLas(points);
  await writeFile(path, pieces);
  const runs = [];
  for (let i = 0; i < frames; i++) runs.push(await runInfo(path));
  const isRight = ({ stats, warnings }) =>
    stats.count === points && Math.abs(stats.mean[2] - meanZ) < 1e-6 && warnings.length === 0;
  return {
    points,
    fileBytes: (await stat(path)).size,
    seconds: median(runs.map(({ seconds }) => seconds)),
    peakBytes: Math.max(...runs.map(({ peakBytes }) => peakBytes)),
    right: runs.every(isRight),
  };
}

async function run({ points, frames }) {
  const [small, large] = await withTemporaryFolder(async (folder) => [
    await measure(join(folder, 'large.las'), Math.ceil(points / 4), frames),
    await measure(join(folder, 'large.las'), points, frames),
  ]);
  return {
    figures: { small, large, costRatio: large.seconds / large.points / (small.seconds / small.points) },
    checks: [{ name: 'the count and the mean height are right', passed: small.right && large.right }],
  };
}

const both = (format) => (figures) => `${format(figures.small)} and ${format(figures.large)}`;

export default {
  name: 'large-las',
  title: '`pointloom info --stats` on a large LAS file',
  note: NOTE,
  points: 90_000_000,
  frames: 1,
  columns: {
    'File GB': both(({ fileBytes }) => (fileBytes / 1e9).toFixed(2)),
    Seconds: both(({ seconds }) => seconds.toFixed(1)),
    'Peak MB': both(({ peakBytes }) => (peakBytes / 1e6).toFixed(0)),
    'Cost, large to small': ({ costRatio }) => costRatio.toFixed(2),
  },
  targets: [
    { name: 'under 400 MB', isMet: ({ small, large }) => Math.max(small.peakBytes, large.peakBytes) < 400e6 },
    { name: 'cost grows by 25% at most', isMet: ({ costRatio }) => costRatio <= 1.25 },
  ],
  run,
};
