// Checks of the options that reading, writing and converting share.

import type { Bounds } from '../core/bounds.js';
import { checkObject, checkSignal, checkVec3, invalid } from '../core/check.js';
import type { ChunksOptions } from './dataset.js';

export function checkCallbacks({ signal, onProgress }: ChunksOptions): void {
  checkSignal(signal);
  if (onProgress !== undefined && typeof onProgress !== 'function') {
    throw invalid('onProgress', 'a function', onProgress);
  }
}

export function checkBounds(bounds: Bounds): Bounds {
  checkObject('bounds', bounds, ['min', 'max']);
  const min = checkVec3('bounds.min', bounds.min);
  const max = checkVec3('bounds.max', bounds.max);
  if (min.some((low, axis) => low > max[axis])) throw invalid('bounds.max', 'at least bounds.min', max);
  return { min, max };
}
