import { CELL_MAX, INDEX_BITS } from '../../core/layout.js';
import { isHidden } from '../../store/mask.js';
import { isClipped } from '../../view/clip.js';
import type { Projection } from '../../view/projection.js';
import { blockRows } from '../../view/select.js';
import type { Run } from '../selection.js';
import type { Grid } from './grid.js';

const m = new Float64Array(16);

/** Draws each point of a run on the one pixel that it falls in. */
export function rasterize(
  { resident, cloud, first, end }: Run,
  { near, far }: Projection,
  layer: Grid,
  clip: readonly number[],
): void {
  blockRows(cloud.placement, resident.block.bounds, m);
  const [xx, xy, xd, xw, yx, yy, yd, yw, zx, zy, zd, zw, ox, oy, od, ow] = m;
  const { width, height, depths, ids } = layer;
  const { cells } = resident.block;
  const mask = resident.mask?.words;
  const clips = clip.length > 0;
  const firstId = resident.slot * 2 ** INDEX_BITS;

  for (let i = first; i < end; i++) {
    const low = cells[2 * i];
    const high = cells[2 * i + 1];
    const x = low & CELL_MAX;
    const y = high & CELL_MAX;
    const z = (low >>> 21) | ((high >>> 21) << 11);
    const perW = 1 / (xw * x + yw * y + zw * z + ow);
    const column = (xx * x + yx * y + zx * z + ox) * perW;
    const row = (xy * x + yy * y + zy * z + oy) * perW;
    if (!(column >= 0 && column < width && row >= 0 && row < height)) continue;

    const at = (row | 0) * width + (column | 0);
    const depth = Math.fround(xd * x + yd * y + zd * z + od);
    const nearest = depths[at];
    if (depth > nearest || depth < near || depth > far) continue;
    if ((depth === nearest && firstId + i < ids[at]) || (mask && isHidden(mask, i))) continue;
    if (clips && isClipped(clip, column / perW, row / perW, depth)) continue;
    depths[at] = depth;
    ids[at] = firstId + i;
  }
}
