// Dates as `YYYY-MM-DD` in UTC, which sort as text.

export const DAY_MS = 86_400_000;
const GPS_EPOCH_MS = Date.UTC(1980, 0, 6);
/** LAS stores GPS time less this many seconds. */
const ADJUSTMENT_SECONDS = 1e9;

/** The months at whose start UTC fell another second behind GPS time. */
const LEAP_SECONDS_MS = `1981-07 1982-07 1983-07 1985-07 1988-01 1990-01 1991-01 1992-07 1993-07
  1994-07 1996-01 1997-07 1999-01 2006-01 2009-01 2012-07 2015-07 2017-01`
  .split(/\s+/)
  .map(Date.parse);

export const dateAt = (utcMs: number): string => new Date(utcMs).toISOString().slice(0, 10);

/** Null for a day that the month does not have. */
export function dateOf(year: number, month: number, day: number): string | null {
  const date = new Date(Date.UTC(year, month - 1, day));
  return date.getUTCMonth() === month - 1 && date.getUTCDate() === day ? dateAt(date.getTime()) : null;
}

/** Null outside the years 1980 to 2099, where it cannot be a time of a survey. */
export function dateOfAdjustedTime(seconds: number): string | null {
  const gpsMs = GPS_EPOCH_MS + 1000 * (seconds + ADJUSTMENT_SECONDS);
  if (!(gpsMs > GPS_EPOCH_MS && gpsMs < Date.UTC(2100, 0))) return null;
  // A leap second belongs to the day that it ends.
  const leaps = LEAP_SECONDS_MS.filter((startMs, earlier) => gpsMs >= startMs + 1000 * earlier).length;
  return dateAt(gpsMs - 1000 * leaps);
}

/** Winter surveys belong to the year in which the winter ends. */
export function referenceYearOf(date: string): number {
  return Number(date.slice(0, 4)) + Number(date.slice(5, 7) >= '11');
}
