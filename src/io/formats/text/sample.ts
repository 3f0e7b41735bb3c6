// What the first rows of a file say about how all of them are written.

import { copyRange } from '../../bytes/cursor.js';
import { declaredDelimiter, type Dialect } from '../../text/dialect.js';
import { LF, nextLine } from '../../text/lines.js';
import { MAX_FIELDS, RowReader } from '../../text/rows.js';

export interface SampleRow {
  start: number;
  /** The lines before it. */
  line: number;
  text: string;
  isComment: boolean;
  width: number;
  fields: string[];
  /** Undefined for a field that is not a number. */
  numbers: (number | undefined)[];
  numberCount: number;
}

/** How much of a file is sampled. */
export const HEAD_BYTES = 1 << 16;

/** In order of preference: a comma or a space may also stand inside a field. */
const DELIMITERS = [';', '\t', '|', ',', ' '];
const TRIAL_LINES = 60;
const TRIAL_BYTES = 1 << 14;
/** A field that another delimiter would split into numbers. */
const JOINED_NUMBERS = /^[-+\d.,e]+([\s;]+[-+\d.,e]+)+$/i;

/** The first `limit` rows that are not empty. */
export function sampleRows(text: Uint8Array, dialect: Dialect, limit = Infinity): SampleRow[] {
  const rows: SampleRow[] = [];
  for (const reader = new RowReader(text, dialect); rows.length < limit && reader.next();) {
    const { start, line, isComment, width } = reader;
    if (width === 0 && !isComment) continue;
    const fields = Array.from({ length: Math.min(width, MAX_FIELDS) }, (_, field) => reader.text(field));
    const numbers = fields.map((_, field) => reader.number(field));
    const numberCount = numbers.filter((value) => value !== undefined).length;
    rows.push({ start, line, text: reader.wholeText(), isComment, width, fields, numbers, numberCount });
  }
  return rows;
}

export const couldBePoint = (row: SampleRow) => row.numberCount >= 3;

/** Each width with the number of rows that have it, the commonest first, and of those the widest. */
export function widthsOf(rows: SampleRow[]): [width: number, rows: number][] {
  const counts = new Map<number, number>();
  for (const { width } of rows) counts.set(width, (counts.get(width) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0]);
}

/** A few lines, spread evenly from the last. */
function trialText(text: Uint8Array): Uint8Array {
  const lines: Uint8Array[] = [];
  for (let at = 0; at < text.length;) {
    const line = text.subarray(at, (at = nextLine(text, at)));
    if (line.some((byte) => byte >= 0x30 && byte <= 0x39)) lines.push(line.subarray(0, TRIAL_BYTES));
  }
  const step = Math.ceil(lines.length / TRIAL_LINES);
  const chosen = lines.reverse().filter((_, index) => index % step === 0);
  const pieces = chosen.flatMap((line) => [line, Uint8Array.of(LF)]);
  return copyRange(
    pieces,
    0,
    pieces.reduce((sum, { length }) => sum + length, 0),
  );
}

/** The first of those that score highest. */
function bestOf<T>(candidates: T[], score: (candidate: T) => number): T {
  const scores = candidates.map(score);
  return candidates[scores.indexOf(Math.max(...scores))];
}

/** How many fields are numbers, with those that need no rewriting ahead. */
function scoreNumbers(text: Uint8Array, dialect: Dialect): number {
  let score = 0;
  for (const reader = new RowReader(text, dialect); reader.next();) {
    for (let field = 0; field < Math.min(reader.width, MAX_FIELDS); field++) {
      if (!Number.isNaN(reader.values[field])) score += 3;
      else if (reader.number(field) !== undefined) score += 2;
    }
  }
  return score;
}

function scoreSplit(text: Uint8Array, dialect: Dialect): number {
  const rows = sampleRows(text, dialect).filter(couldBePoint);
  const halfSplit = rows.filter(({ fields, numbers }) =>
    fields.some((field, at) => numbers[at] === undefined && JOINED_NUMBERS.test(field)),
  );
  // Tabs that line columns up leave empty fields here and there.
  const isPadded = dialect.delimiter === '\t' && widthsOf(rows).length > 1;
  const padded = rows.filter(({ fields }) => isPadded && fields.slice(0, 3).includes(''));
  return rows.length - (halfSplit.length + padded.length) / 2;
}

export function detectDialect(head: Uint8Array): Dialect {
  const text = trialText(head);
  const declared = declaredDelimiter(head);
  const dialects = (declared ? [declared] : DELIMITERS)
    .filter(
      (delimiter) => delimiter === declared || delimiter === ' ' || text.includes(delimiter.charCodeAt(0)),
    )
    .map((delimiter) => {
      const spellings = [false, true].flatMap((grouped) =>
        (['.', ','] as const).map((decimalMark) => ({ delimiter, decimalMark, grouped })),
      );
      return bestOf(spellings, (dialect) => scoreNumbers(text, dialect));
    });
  return bestOf(dialects, (dialect) => scoreSplit(text, dialect));
}
