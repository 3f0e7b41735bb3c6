/** Ratios vary less between runs than times do, but a software adapter still moves them by this much. */
const TOLERANCE = 0.2;

/** How many times as fast as its peer a case was; undefined if it has none. */
const speedupOf = ({ figures }) => figures?.ratio ?? figures?.speedup;

/** A line for each case that has fallen behind its speed-up in `saved`, at the same size. */
export function regressions(saved, results) {
  const pairs = results.flatMap((now) => {
    const before = saved.results.find(({ name, points }) => name === now.name && points === now.points);
    return before && speedupOf(before) && !now.skipped
      ? [{ name: now.name, was: speedupOf(before), is: speedupOf(now) ?? 0 }]
      : [];
  });
  if (pairs.length === 0)
    return ['No case with a speed-up is in both runs at the same size, so nothing was compared.'];
  return pairs
    .filter(({ was, is }) => is < (1 - TOLERANCE) * was)
    .map(({ name, was, is }) => `${name} fell from ${was.toFixed(2)}× to ${is.toFixed(2)}×.`);
}
