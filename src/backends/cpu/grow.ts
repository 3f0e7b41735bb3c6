import type { Grid } from './grid.js';

/**
 * Gives each pixel of `target` the nearest point among `span` pixels of `source`, which run right or down
 * from the same place. Once each way makes squares. With `merge`, what `target` holds competes too.
 */
export function grow(source: Grid, target: Grid, span: number, way: 'right' | 'down', merge: boolean): void {
  const { depths, ids } = source;
  const { width, height, depths: grownDepths, ids: grownIds } = target;
  const step = way === 'right' ? 1 : source.width;
  for (let row = 0; row < height; row++) {
    for (let at = row * width, end = at + width, from = row * source.width; at < end; at++, from++) {
      let best = from;
      let nearest = depths[from];
      for (let k = 1, other = from + step; k < span; k++, other += step) {
        const depth = depths[other];
        if (depth < nearest || (depth === nearest && ids[other] > ids[best])) {
          nearest = depth;
          best = other;
        }
      }
      if (merge && (nearest > grownDepths[at] || (nearest === grownDepths[at] && ids[best] < grownIds[at])))
        continue;
      grownDepths[at] = nearest;
      grownIds[at] = ids[best];
    }
  }
}
