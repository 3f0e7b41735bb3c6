import type { Unit } from '../tools/index.js';

const SYMBOLS: Record<Unit, string> = { metre: 'm', foot: 'ft', 'US survey foot': 'US ft', unknown: '' };

export const symbolOf = (unit: Unit) => SYMBOLS[unit];

export function formatLength(length: number, unit: Unit): string {
  const digits = length.toLocaleString('en-US', { minimumFractionDigits: 3, maximumFractionDigits: 3 });
  return `${digits} ${SYMBOLS[unit]}`.trim();
}

export function formatArea(area: number, unit: Unit): string {
  return formatLength(area, unit) + (unit === 'unknown' ? '' : '²');
}

export function formatCount(count: number): string {
  return count.toLocaleString('en-US');
}

export function formatBytes(bytes: number): string {
  return bytes < 1e9 ? `${(bytes / 1e6).toFixed(bytes < 1e7 ? 1 : 0)} MB` : `${(bytes / 1e9).toFixed(2)} GB`;
}

/** At most `decimals` places, with no trailing zeros. Values too small for that keep three digits. */
export function formatNumber(value: number, decimals: number): string {
  return String(
    Number(Math.abs(value) < 100 / 10 ** decimals ? value.toPrecision(3) : value.toFixed(decimals)),
  );
}

/** The last part of a URL's path. The query is left out: it may hold a token. */
export function nameOfUrl(url: string): string {
  const last = url.split(/[?#]/)[0].split('/').findLast(Boolean) ?? url;
  try {
    return decodeURIComponent(last);
  } catch {
    return last;
  }
}
