// Colour that is wider than a byte may run to 1, to 255 or to 65,535, whatever its type.

import type { PointChunk } from '../../core/chunk.js';
import type { DatasetInfo, OpenOptions } from '../dataset.js';
import { formatCount, warn } from '../info.js';
import type { Layout } from './layout.js';
import { toBytes, type Points } from './points.js';
import { isFloat } from './scalars.js';

/** Fractions of 1 overshoot a little after filtering or exposure. */
const LARGEST_FRACTION = 2;

function toWords(values: Float32Array): Uint16Array {
  const words = new Uint16Array(values.length);
  for (let i = 0; i < values.length; i++) words[i] = Math.min(Math.max(values[i], 0), 65_535) + 0.5;
  return words;
}

/** Gives each batch of one file its colours, on the scale that the first batch with any colour shows. */
export function colorScaler(layout: Layout, info: DatasetInfo, { colorDepth = 'auto' }: OpenOptions) {
  const mayBeFractions = layout.colors?.fields.some((field) => isFloat(layout.types[field]));
  let white = colorDepth === 'auto' ? undefined : 2 ** colorDepth - 1;

  return ({ chunk, unscaled }: Points): PointChunk => {
    if (!unscaled) return chunk;
    const { channels, largest } = unscaled;
    if (largest > 0)
      white ??= mayBeFractions && largest < LARGEST_FRACTION ? 1 : largest < 256 ? 255 : 65_535;
    if (white !== undefined && largest >= white + 1) {
      const remedy = white < 65_535 ? ' Set colorDepth to 8 or 16 if it looks wrong.' : '';
      warn(info, `Colour is read as 0 to ${formatCount(white)}, and larger values were clamped.${remedy}`);
    }
    return {
      ...chunk,
      colors: white === 65_535 ? toWords(channels) : toBytes(channels, 255 / (white ?? 255)),
    };
  };
}
