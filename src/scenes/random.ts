/** Gives the next number from 0 up to, but not including, 1. */
export type Random = () => number;

/** Scrambles a 32-bit integer into a number from 0 up to 1. */
function scramble(value: number): number {
  let bits = Math.imul(value ^ (value >>> 16), 0x7feb352d);
  bits = Math.imul(bits ^ (bits >>> 15), 0x846ca68b);
  return ((bits ^ (bits >>> 16)) >>> 8) / 2 ** 24;
}

export function seededRandom(seed: number): Random {
  // In a typed array, so that the engine does not box a new number at each step.
  const state = Int32Array.of(Math.imul(seed, 0x2c1b3c6d));
  return () => {
    state[0] += 0x61c88647;
    return scramble(state[0]);
  };
}

/** A fixed number from 0 up to 1 for each pair of integers. */
export function hash(i: number, j: number): number {
  return scramble((Math.imul(i, 0x1f123bb5) + Math.imul(j, 0x5f356495)) | 0);
}

export function mix(from: number, to: number, share: number): number {
  return from + (to - from) * share;
}

/** 0 at `low`, 1 at `high`, and an S-curve between. */
export function smoothStep(low: number, high: number, value: number): number {
  const t = Math.min(1, Math.max(0, (value - low) / (high - low)));
  return t * t * (3 - 2 * t);
}

/** Smooth value noise from 0 to 1, with features about one unit across. */
export function noise(x: number, y: number): number {
  const i = Math.floor(x);
  const j = Math.floor(y);
  const across = smoothStep(0, 1, x - i);
  const near = mix(hash(i, j), hash(i + 1, j), across);
  const far = mix(hash(i, j + 1), hash(i + 1, j + 1), across);
  return mix(near, far, smoothStep(0, 1, y - j));
}
