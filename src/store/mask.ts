// Filters are settled here, on the columns in their own types, and reach a backend as one bit a point.
// So they are exact for float64 values, any number of them costs the same to draw, and backends agree.

import { attributeOf, countOf } from '../core/chunk.js';
import type { PointFilter } from '../core/columns.js';
import { STRIP_POINTS, STRIP_THREADS } from '../core/layout.js';
import { roundToStrips } from './allocator.js';
import type { Block } from './block.js';

export interface Mask {
  /** A set bit hides a point. Each word holds the 32 points of one thread of a strip. */
  words: Int32Array;
  hiddenCount: number;
}

const wordOf = (index: number) => ((index / STRIP_POINTS) | 0) * STRIP_THREADS + (index % STRIP_THREADS);
const bitOf = (index: number) => 1 << ((index % STRIP_POINTS) / STRIP_THREADS);

export function isHidden(words: Int32Array, index: number): boolean {
  return (words[wordOf(index)] & bitOf(index)) !== 0;
}

/** Null when every point is shown. */
export function maskOf(block: Block, { ranges, hiddenClasses }: PointFilter): Mask | null {
  if (ranges.length === 0 && hiddenClasses.length === 0) return null;
  const count = countOf(block.points);
  const hidden = new Uint8Array(count);

  for (const { name, min, max } of ranges) {
    const values = attributeOf(block.points, name);
    if (!values) hidden.fill(1);
    else for (let i = 0; i < count; i++) if (!(values[i] >= min && values[i] <= max)) hidden[i] = 1;
  }
  const classes = attributeOf(block.points, 'classification');
  if (classes && hiddenClasses.length > 0) {
    const hides = new Uint8Array(256);
    for (const code of hiddenClasses) hides[code] = 1;
    for (let i = 0; i < count; i++) hidden[i] |= hides[classes[i]];
  }

  const words = new Int32Array(roundToStrips(count) / 32);
  let hiddenCount = 0;
  for (let i = 0; i < count; i++) {
    if (hidden[i] === 0) continue;
    words[wordOf(i)] |= bitOf(i);
    hiddenCount++;
  }
  return hiddenCount > 0 ? { words, hiddenCount } : null;
}
