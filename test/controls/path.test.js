import { expect, onTestFinished, test } from 'vitest';
import { followPath } from '../../src/controls/index.js';
import { createEngine } from '../../src/index.js';

const engine = await createEngine({ width: 8, height: 8 });
const at = (x, y, z = 0) => [612_000 + x, 5_412_000 + y, z];
const gap = (a, b) => Math.hypot(...a.map((value, axis) => value - b[axis]));

test('equal distances are equally far apart, however uneven the points', () => {
  const seen = [];
  const angles = [0, 10, 25, 60, 90, 120, 150, 165, 200, 230, 260, 300, 330].map(
    (degrees) => (degrees * Math.PI) / 180,
  );
  const circle = angles.map((angle) => at(100 * Math.cos(angle), 100 * Math.sin(angle)));
  const journey = followPath(engine, circle, {
    speed: 0,
    loop: true,
    onMove: (position) => seen.push(position),
  });
  expect(journey.length / (200 * Math.PI)).toBeCloseTo(1, 2);
  for (let distance = 5; distance < 700; distance += 5) journey.seek(distance);
  for (let i = 1; i < seen.length; i++) expect(gap(seen[i - 1], seen[i])).toBeCloseTo(5, 2);
  journey.seek(journey.length);
  expect(seen.at(-1)).toEqual(circle[0]);
});

test('the camera faces the way ahead, and stops at the end of an open path', async () => {
  const journey = followPath(engine, [at(0, 0), at(10, 0), at(10, 0), at(10, 30)], {
    speed: 400,
    smooth: false,
  });
  onTestFinished(journey.dispose);
  journey.seek(15);
  expect(engine.camera.get()).toMatchObject({ position: at(10, 5), target: at(10, 5.8) });
  await journey.finished;
  expect(engine.camera.get()).toMatchObject({ position: at(10, 30), target: at(10, 30.8) });
});

test('a path needs two places', () => {
  expect(() => followPath(engine, [at(1, 1), at(1, 1)], { speed: 1 })).toThrow(/two or more different/);
});
