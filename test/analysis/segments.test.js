import { expect, test } from 'vitest';
import { segmentByGaps, segmentByPlanes } from '../../src/analysis/index.ts';
import { seededRandom } from '../support/points.js';

const origin = [612_000, 5_412_000, 300];
const chunkOf = (points) => ({ positions: Float64Array.from(points.flat()), origin });
const hitsOf = (points) => ({ ...chunkOf(points), distances: Float64Array.from(points, ([x]) => x) });
const close = (values) => values.map((value) => expect.closeTo(value, 7));

test('gaps split the hits, and short runs are left over', () => {
  const along = [9.1, 1, 1.1, 1.2, 1.3, 5, 9, 9.2, 9.3, 9.55];
  const segments = segmentByGaps(hitsOf(along.map((x) => [x, 0, 0])));
  expect(segments.map(({ id, indices }) => [id, ...indices])).toEqual([
    [0, 1, 2, 3, 4],
    [1, 6, 0, 7, 8, 9],
    [-1, 5],
  ]);
  expect(segmentByGaps(hitsOf([]))).toEqual([]);
});

test('the corners of a turned box have its half sides, squared, as eigenvalues', () => {
  const axes = [
    [2 / 3, 2 / 3, 1 / 3],
    [-2 / 3, 1 / 3, 2 / 3],
    [1 / 3, -2 / 3, 2 / 3],
  ];
  const corners = Array.from({ length: 8 }, (_, i) =>
    [0, 1, 2].map((k) => axes.reduce((sum, axis, a) => sum + axis[k] * (3 - a) * ((i >> a) & 1 ? 1 : -1), 0)),
  );
  const [segment] = segmentByGaps(hitsOf(corners), { minGap: 99 });
  expect(segment).toMatchObject({
    centroid: close(origin),
    eigenvalues: close([9, 4, 1]),
    normal: close(axes[2]),
  });
  expect([segment.linearity, segment.planarity, segment.sphericity, segment.omnivariance]).toEqual(
    close([5 / 9, 3 / 9, 1 / 9, Math.cbrt(36)]),
  );
  expect(
    origin.reduce((sum, value, axis) => sum + value * segment.plane[axis], segment.plane[3]),
  ).toBeCloseTo(0, 6);
});

test.each([
  ['collinear', 0.01, 1],
  ['identical', 0, 0],
])('%s points give no NaN', (_, step, linearity) => {
  const hits = hitsOf(Array.from({ length: 20 }, (_, i) => [i * step, 2 * i * step, 3 * i * step]));
  for (const [segment] of [segmentByGaps(hits), segmentByPlanes(hits)]) {
    expect(JSON.stringify(segment)).not.toMatch('null');
    expect([segment.linearity, Math.hypot(...segment.normal)]).toEqual(close([linearity, 1]));
  }
});

test('a floor and a wall are found among strays, the same each time', () => {
  const random = seededRandom(5);
  const some = (count, make) =>
    Array.from({ length: count }, () => make(1 + 9 * random(), 1 + 9 * random(), 0.02 * random()));
  const points = chunkOf([
    ...some(300, (a, b, noise) => [a, b, noise]),
    ...some(150, (a, b, noise) => [noise, a, b]),
    ...some(6, (a, b) => [a, b, a * b]),
  ]);
  const segments = segmentByPlanes(points);
  expect(segments.map(({ id, indices }) => [id, indices.length])).toEqual([
    [0, 300],
    [1, 150],
    [-1, 6],
  ]);
  expect([segments[0].normal[2], Math.abs(segments[1].normal[0])]).toEqual([
    expect.closeTo(1, 4),
    expect.closeTo(1, 4),
  ]);
  expect(segmentByPlanes(points)).toEqual(segments);
});
