// LAS colour fields have 16 bits, but many writers put 8-bit values in them, and many more leave them zero.

import type { PointChunk } from '../../../core/chunk.js';
import type { Dataset, DatasetInfo, OpenOptions } from '../../dataset.js';
import { warn } from '../../info.js';
import type { LasPoints } from './records.js';

/** How LAS and LAZ each get at their points. */
export interface PointReader {
  points(signal?: AbortSignal): AsyncIterable<LasPoints>;
  /** Short runs of points from all through the file; none where it can only be read in order. */
  sample(signal?: AbortSignal): Promise<LasPoints[]>;
}

/** 0 stands for no colour. */
type Depth = 0 | 8 | 16;

function depthOf(colors: Uint16Array = new Uint16Array()): Depth {
  let bits = 0;
  for (let i = 0; i < colors.length && bits < 256; i++) bits |= colors[i];
  return bits > 255 ? 16 : bits > 0 ? 8 : 0;
}

/** `count` indices below `total`, evenly spread, with the last and without the first. */
export function spreadIndices(total: number, count: number): number[] {
  const indices = Array.from({ length: count }, (_, i) => Math.ceil(((i + 1) * (total - 1)) / count));
  return [...new Set(indices)].filter((index) => index > 0);
}

/** The reader's points with one colour depth, decided from the first of them and a sample of the rest. */
export function withColorDepth(info: DatasetInfo, reader: PointReader, options: OpenOptions): Dataset {
  let depth: Depth | undefined = options.colorDepth === 'auto' ? undefined : options.colorDepth;

  async function decide(first: Uint16Array, signal?: AbortSignal): Promise<Depth> {
    if (depthOf(first) === 16) return 16;
    const samples = await reader.sample(signal);
    return Math.max(depthOf(first), ...samples.map(({ colors }) => depthOf(colors))) as Depth;
  }

  async function convert(colors: Uint16Array, signal?: AbortSignal): Promise<PointChunk['colors']> {
    depth ??= await decide(colors, signal);
    if (depth === 16) return colors;
    const found = depthOf(colors);
    if (depth === 0) {
      if (found === 0) return undefined;
      warn(
        info,
        'Colour starts late in the file, and the points before have none. Set colorDepth to read those as black.',
      );
      depth = found;
      if (depth === 16) return colors;
    }
    if (found < 16) return new Uint8Array(colors);
    warn(
      info,
      'Colour is read as 8-bit, but some values are above 255 and were clamped. Set colorDepth to 16 if it looks wrong.',
    );
    return new Uint8Array(new Uint8ClampedArray(colors).buffer);
  }

  return {
    info,
    async *chunks({ signal } = {}) {
      for await (const { colors: stored, ...points } of reader.points(signal)) {
        const colors = stored?.length ? await convert(stored, signal) : undefined;
        yield colors ? { ...points, colors } : points;
      }
    },
    close: async () => {},
  };
}
