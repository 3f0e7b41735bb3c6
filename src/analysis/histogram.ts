import { checkNumber, checkObject } from '../core/check.js';

/** Values in bins of one width. The last bin includes its upper edge. */
export interface Histogram {
  /** One more than there are bins. */
  edges: number[];
  /** The number of values in each bin. */
  counts: number[];
  /** These sum to 1. */
  shares: number[];
  /** These integrate to 1. */
  density: number[];
}

export const checkBins = (bins: number): number =>
  checkNumber('bins', bins, { min: 1, max: 10_000, integer: true });

/** From 0 to the greatest value. */
export function histogramOf(values: Float64Array, bins: number): Histogram {
  const top = values.reduce((most, value) => Math.max(most, value), 0) || 1;
  const counts = new Array<number>(bins).fill(0);
  for (const value of values) counts[Math.min(Math.floor((value / top) * bins), bins - 1)]++;
  const shares = counts.map((count) => count / (values.length || 1));
  const edges = Array.from({ length: bins + 1 }, (_, i) => (top * i) / bins);
  return { edges, counts, shares, density: shares.map((share) => (share * bins) / top) };
}

/** A header, and a row for each bin: `from,to,count,share,density`. */
export function histogramToCsv({ edges, counts, shares, density }: Histogram): string {
  const rows = counts.map((count, i) => [edges[i], edges[i + 1], count, shares[i], density[i]].join());
  return ['from,to,count,share,density', ...rows, ''].join('\n');
}

const PLOT = { left: 70, right: 620, top: 40, bottom: 350 };
const TICKS = 5;

const escaped = (text: string) =>
  text.replace(/\p{Cc}/gu, ' ').replace(/[<>&"']/g, (letter) => `&#${letter.charCodeAt(0)};`);
const short = (value: number) => String(Number(value.toPrecision(3)));

/** A bar chart of the counts, 640 × 400. */
export function histogramToSvg(
  { edges, counts }: Histogram,
  labels: {
    /** Above the chart. @defaultValue none */
    title?: string;
    /** Of the horizontal axis. @defaultValue none */
    x?: string;
    /** Of the vertical axis. @defaultValue `'Count'` */
    y?: string;
  } = {},
): string {
  const { title = '', x = '', y = 'Count' } = checkObject('The labels', labels, ['title', 'x', 'y']);
  const { left, right, top, bottom } = PLOT;
  const most = TICKS * Math.ceil(Math.max(1, ...counts) / TICKS);
  const width = (right - left) / counts.length;
  const text = (atX: number, atY: number, words: string, more = 'text-anchor="middle"') =>
    `<text x="${atX}" y="${atY}" ${more}>${escaped(String(words))}</text>`;
  const ticks = Array.from({ length: TICKS + 1 }, (_, i) => i / TICKS).flatMap((share) => {
    const level = bottom - share * (bottom - top);
    return [
      `<path d="M${left} ${level}H${right}" stroke="#ddd"/>`,
      text(left - 8, level + 4, String(Math.round(share * most)), 'text-anchor="end"'),
      text(
        left + share * (right - left),
        bottom + 18,
        short(edges[0] + share * (edges[counts.length] - edges[0])),
      ),
    ];
  });
  const bars = counts.map((count, i) => {
    const height = ((bottom - top) * count) / most;
    return `<rect x="${left + i * width}" y="${bottom - height}" width="${0.96 * width}" height="${height}" fill="#3b7a57"/>`;
  });
  return [
    '<svg xmlns="http://www.w3.org/2000/svg" width="640" height="400" viewBox="0 0 640 400" font-family="sans-serif" font-size="12">',
    '<rect width="640" height="400" fill="#fff"/>',
    ...ticks,
    ...bars,
    text((left + right) / 2, 24, title, 'text-anchor="middle" font-size="15"'),
    text((left + right) / 2, 390, x),
    text(-(top + bottom) / 2, 16, y, 'text-anchor="middle" transform="rotate(-90)"'),
    '</svg>\n',
  ].join('\n');
}
