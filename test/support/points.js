// Seeded clouds and the views that go with them.
import { add } from './reference.js';

/** The size of the pictures, unless a test says otherwise. The width is no multiple of a workgroup's. */
export const WIDTH = 70;
export const HEIGHT = 50;

export const SURVEY_ORIGIN = [612_000, 5_412_000, 300];
export const FAR_ORIGIN = [10_000_000.123, -10_000_000.456, 10_000_000.789];

export const RED = [255, 0, 0];
export const GREEN = [0, 255, 0];
export const BLUE = [0, 0, 255];
export const WHITE = [255, 255, 255];

/** Numbers in [0, 1) from the Park-Miller generator. */
export function seededRandom(seed = 1) {
  let state = (seed * 1_234_567) % 2_147_483_647;
  return () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;
}

/**
 * A chunk of `count` points at `place(index, random)`. Their colours are random, so that the wrong point
 * winning a pixel shows, and never near the background.
 */
export function makePoints(count, place, seed = 1) {
  const random = seededRandom(seed);
  const positions = new Float64Array(3 * count);
  for (let i = 0; i < count; i++) positions.set(place(i, random), 3 * i);
  return { positions, colors: new Uint8Array(3 * count).map(() => 48 + 208 * random()) };
}

/** The same points, all in one colour. */
export function painted(points, color) {
  return { ...points, colors: points.colors.map((_, i) => color[i % 3]) };
}

/** The same points with more attributes, each given as `name: [ArrayType, index => value]`. */
export function withAttributes(points, columns) {
  const length = points.positions.length / 3;
  const made = Object.entries(columns).map(([name, [Type, valueAt]]) => [
    name,
    Type.from({ length }, (_, i) => valueAt(i)),
  ]);
  return { ...points, attributes: { ...points.attributes, ...Object.fromEntries(made) } };
}

/** A scene 2 m across: rolling ground, and a ball that hides part of it. */
export function smallScene(count, centre = SURVEY_ORIGIN, seed = 1) {
  const place = (i, random) => {
    const [u, v] = [2 * random() - 1, 2 * random() - 1];
    if (i % 3) return add(centre, [u, v, 0.1 * Math.sin(4 * u) * Math.cos(3 * v) - 0.3]);
    const ring = 0.4 * Math.sqrt(1 - v * v);
    return add(centre, [0.2 + ring * Math.cos(Math.PI * u), ring * Math.sin(Math.PI * u), 0.2 + 0.4 * v]);
  };
  return makePoints(count, place, seed);
}

/** Looks down at a small scene from one corner. */
export function cornerView(centre = SURVEY_ORIGIN) {
  return { position: add(centre, [1.7, -2.3, 1.5]), target: centre, up: [0, 0, 1], fov: 50 };
}

/** A plan view in which a world unit is a pixel, so that a test can put points on chosen pixels. */
export const PLAN_VIEW = { position: [0, 0, 100], target: [0, 0, 0], up: [0, 1, 0], orthoHeight: HEIGHT };

/** The world position that PLAN_VIEW shows at screen position (x, y). */
export function onScreen(x, y, z = 0) {
  return [x - WIDTH / 2, HEIGHT / 2 - y, z];
}

/** A point at each `[x, y, z]` of the screen under PLAN_VIEW. */
export function screenPoints(spots, seed = 1) {
  return makePoints(spots.length, (i) => onScreen(...spots[i]), seed);
}

/** The pixel of point `index` of a sheet. */
export function sheetPixel(index) {
  return [index % WIDTH, Math.floor(index / WIDTH)];
}

/** One point in the middle of each pixel of PLAN_VIEW, row by row, at a height of `heightAt(index)`. */
export function sheet({ count = WIDTH * HEIGHT, heightAt = () => 0, seed = 1 } = {}) {
  return makePoints(count, (i) => onScreen(...add(sheetPixel(i), [0.5, 0.5]), heightAt(i)), seed);
}

/** The points of several chunks with Float64 positions and 8-bit colours, as one chunk. */
export function joined(...chunks) {
  return {
    positions: Float64Array.from(chunks.flatMap((chunk) => [...chunk.positions])),
    colors: Uint8Array.from(chunks.flatMap((chunk) => [...chunk.colors])),
  };
}

/** A column-major matrix that scales, turns about z, then moves. */
export function transformOf({ scale = 1, degrees = 0, move = [0, 0, 0] }) {
  const [cos, sin] = [Math.cos, Math.sin].map((f) => scale * f((degrees * Math.PI) / 180));
  return [cos, sin, 0, 0, -sin, cos, 0, 0, 0, 0, scale, 0, ...move, 1];
}
