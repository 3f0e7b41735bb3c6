/** Ratios vary less between runs than times do, but a software adapter still moves them by this much. */
const TOLERANCE = 0.2;

/** The ratios that a case may have. More is better in each. */
const RATIOS = {
  'the speed-up': ({ speedup }) => speedup,
  'the ratio': ({ ratio }) => ratio,
  'the ratio on a real file': ({ real }) => real?.ratio,
  'the rate of the large size to the small': ({ costRatio }) => costRatio && 1 / costRatio,
};

const ratiosOf = ({ figures = {} }) => Object.entries(RATIOS).filter(([, read]) => read(figures));
const adaptersOf = ({ figures }) => [...new Set(Object.values(figures.adapters ?? {}))].join(' and ');

function compare(before, now) {
  const { name, figures } = now;
  if (!figures) return [`${name} has no figures to compare: ${now.skipped ?? now.error}`];
  if (adaptersOf(before) !== adaptersOf(now))
    return [
      `${name} was saved on ${adaptersOf(before)}, and ran on ${adaptersOf(now)}. Save a run on this one.`,
    ];
  return ratiosOf(before)
    .map(([label, read]) => [label, read(before.figures), read(figures) ?? 0])
    .filter(([, was, is]) => is < (1 - TOLERANCE) * was)
    .map(([label, was, is]) => `${name}: ${label} fell from ${was.toFixed(2)}× to ${is.toFixed(2)}×.`);
}

/** A line for each ratio that has fallen behind that in `saved` at the same size, or cannot be compared with it. */
export function regressions(saved, results) {
  const pairs = results.flatMap((now) => {
    const before = saved.results.find(({ name, points }) => name === now.name && points === now.points);
    return before && ratiosOf(before).length > 0 ? [[before, now]] : [];
  });
  if (pairs.length === 0)
    return ['No case with a ratio is in both runs at the same size, so nothing was compared.'];
  return pairs.flatMap(([before, now]) => compare(before, now));
}
