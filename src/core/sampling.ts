const GOLDEN_RATIO = 0.6180339887498949;

/** The nth of a sequence in [0, 1) that is even over any stretch, and falls in step with no scan line or grid. */
export function evenShare(n: number): number {
  return (n * GOLDEN_RATIO) % 1;
}
