// The picture suite is only as good as its reference and its comparison, so both are checked on their own.
import { mat4, vec3 } from 'gl-matrix';
import { expect, test } from 'vitest';
import { drawnBox, drawnPixels, expectClose, expectPicture } from './pictures.js';
import { HEIGHT, PLAN_VIEW, screenPoints, sheet, WIDTH } from './points.js';
import { projector, rasterize } from './reference.js';

const plan = (points, style) =>
  rasterize({ clouds: [{ points, style }], view: PLAN_VIEW, width: WIDTH, height: HEIGHT });

test('the projection agrees with gl-matrix', () => {
  const view = { position: [3, -4, 2], target: [0, 1, 0], up: [0.2, 0, 1], fov: 60 };
  const lens = mat4.perspective([], Math.PI / 3, 2, 0.1, 100);
  const matrix = mat4.multiply([], lens, mat4.lookAt([], view.position, view.target, view.up));
  const clip = vec3.transformMat4([], [0.7, 0.2, -0.5], matrix);
  const { x, y } = projector(view, 200, 100)([0.7, 0.2, -0.5]);
  expectClose([x, y], [100 + 100 * clip[0], 50 - 50 * clip[1]], 1e-9);
});

test('a point covers the pixels whose centres lie in its square or disc', () => {
  const point = screenPoints([[10.25, 20.75]]);
  expect(drawnPixels(plan(point, { pointSize: 1 }))).toEqual([[10, 20]]);
  expect(drawnBox(plan(point, { pointSize: 2 }))).toMatchObject({ left: 9, top: 20, width: 2, height: 2 });
  expect(drawnPixels(plan(point, { pointSize: 5, shape: 'round' }))).toHaveLength(21);
});

test('the comparison counts only drawn pixels, and fails on missing, extra and wrong ones', () => {
  const row = (count, seed) => plan(sheet({ count, seed }), { pointSize: 1 });
  expectPicture(row(200), row(201));
  expect(() => expectPicture(row(9), row(10))).toThrow(/1 of 10 pixels/);
  expect(() => expectPicture(row(11), row(10))).toThrow(/1 of 11 pixels/);
  expect(() => expectPicture(row(10, 2), row(10))).toThrow(/10 of 10 pixels/);
});
