import { Decompress } from 'fzstd';
import { viewOf } from '../../bytes/source.js';

/** The reference decoder's own default limit. */
const MAX_WINDOW_BYTES = 128 << 20;
const SINGLE_SEGMENT = 0x20;

/** What the frame header makes a decoder allocate, roughly (RFC 8878, section 3.1.1.1). */
function windowBytes(frame: Uint8Array): number {
  const flags = frame[4];
  if (!(flags & SINGLE_SEGMENT)) return 2 ** (10 + (frame[5] >> 3));
  const sizeAt = 5 + [0, 1, 2, 4][flags & 3];
  return flags >> 6 < 2 ? 0 : viewOf(frame).getUint32(sizeAt, true);
}

/** Null unless the data inflates to exactly `length` bytes. It stops as soon as there are more. */
export function inflateZstandard(data: Uint8Array, length: number): Uint8Array | null {
  try {
    if (windowBytes(data) > Math.max(length, MAX_WINDOW_BYTES)) return null;
    const inflated = new Uint8Array(length);
    let at = 0;
    new Decompress((block) => {
      // This throws where the block does not fit.
      inflated.set(block, at);
      at += block.length;
    }).push(data, true);
    return at === length ? inflated : null;
  } catch {
    return null;
  }
}
