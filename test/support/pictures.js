// Questions about pictures of the form that `readPixels` returns.
import { expect } from 'vitest';
import { DEFAULT_BACKGROUND } from './reference.js';

export function pixelAt({ width, data }, x, y) {
  return [...data.subarray(4 * (y * width + x), 4 * (y * width + x + 1))];
}

/** The largest difference between two lists of numbers, over the length of the second. */
function difference(actual, expected) {
  return Math.max(...expected.map((value, k) => Math.abs(actual[k] - value)));
}

export function expectClose(actual, expected, tolerance) {
  expect(difference(actual, expected), `[${actual}] against [${expected}]`).toBeLessThanOrEqual(tolerance);
}

/** The `[x, y]` of each pixel that is not background, row by row. */
export function drawnPixels(picture, background = DEFAULT_BACKGROUND) {
  const drawn = [];
  for (let y = 0; y < picture.height; y++) {
    for (let x = 0; x < picture.width; x++) {
      if (difference(pixelAt(picture, x, y), background) > 0) drawn.push([x, y]);
    }
  }
  return drawn;
}

/** The rectangle around everything drawn. `right` and `bottom` are just outside it. */
export function drawnBox(picture) {
  const drawn = drawnPixels(picture);
  const [xs, ys] = [0, 1].map((axis) => [...new Set(drawn.map((pixel) => pixel[axis]))]);
  const [left, top] = [Math.min(...xs), Math.min(...ys)];
  const [right, bottom] = [Math.max(...xs) + 1, Math.max(...ys) + 1];
  return { left, top, right, bottom, width: right - left, height: bottom - top };
}

/** Of the pixels drawn in either picture, a share of `agreement` must match within `tolerance`. */
export function expectPicture(actual, expected, options = {}) {
  const { agreement = 0.99, tolerance = 0, background = DEFAULT_BACKGROUND } = options;
  expect([actual.width, actual.height]).toEqual([expected.width, expected.height]);
  const wrong = [];
  let drawn = 0;
  for (let y = 0; y < expected.height; y++) {
    for (let x = 0; x < expected.width; x++) {
      const [found, wanted] = [pixelAt(actual, x, y), pixelAt(expected, x, y)];
      if (difference(found, background) > tolerance || difference(wanted, background) > 0) drawn++;
      if (difference(found, wanted) > tolerance) wrong.push(`(${x}, ${y}) is ${found}, not ${wanted}`);
    }
  }
  expect(drawnPixels(expected, background).length, 'pixels in the expected picture').toBeGreaterThan(0);
  const report = `${wrong.length} of ${drawn} pixels differ: ${wrong.slice(0, 4).join('; ')}`;
  expect(1 - wrong.length / drawn, report).toBeGreaterThanOrEqual(agreement);
}
