// Splits delimited text into rows and fields. Quoting follows RFC 4180.

import { parseWrittenNumber, type Dialect } from './dialect.js';
import { decodeText } from './encoding.js';
import { afterLastLine, CR, endOfLine, LF, nextLine } from './lines.js';
import { NumberReader } from './numbers.js';

export const MAX_FIELDS = 1024;
/** How far back from the end of a batch the start of a quoted field is looked for. */
const MAX_QUOTED_BYTES = 1 << 16;

const SPACE = 0x20;
const QUOTE = 0x22;
const HASH = 0x23;
const PERCENT = 0x25;
const SLASH = 0x2f;

/** What a spreadsheet puts in a cell that it cannot compute. */
const CELL_ERROR = /^#(N\/A|[A-Z/0]+[!?])/;
const NOT_A_NUMBER = /^[-+]?(nan(\(\w*\))?|1\.#(ind|[qs]nan)0*)$/i;

/** How tools write that a value is unknown. */
export const MISSING = /^(|-+|–|—|\?|n\/?a|n\.a\.|null|none|#n\/a)$/i;

/** A cursor over the rows of a batch. Plain numbers are read on the way; text is decoded only when asked for. */
export class RowReader {
  /** The fields in the row, up to its last that is not empty. Those past {@link MAX_FIELDS} are only counted. */
  width = 0;
  /** The fields in the row, with the empty ones at its end. */
  paddedWidth = 0;
  /** Whether the row starts with `#`, `%` or `//`. It then has no fields. */
  isComment = false;
  /** The offset of the row. */
  start = 0;
  /** The lines before the row; after the last row, all of them. */
  line = 0;
  /** Each field that is a plain number. NaN for any other. */
  readonly values = new Float64Array(MAX_FIELDS + 1);

  readonly #starts = new Int32Array(MAX_FIELDS + 1);
  readonly #ends = new Int32Array(MAX_FIELDS + 1);
  readonly #bytes: Uint8Array;
  readonly #dialect: Dialect;
  readonly #delimiter: number;
  readonly #bareNumbers: NumberReader;
  readonly #quotedNumbers: NumberReader;
  #nextStart = 0;
  #nextLine = 0;

  constructor(bytes: Uint8Array, dialect: Dialect) {
    this.#bytes = bytes;
    this.#dialect = dialect;
    this.#delimiter = dialect.delimiter.charCodeAt(0);
    this.#bareNumbers = new NumberReader(bytes, dialect.delimiter === ',' ? '.' : dialect.decimalMark);
    this.#quotedNumbers = new NumberReader(bytes, dialect.decimalMark);
  }

  /** Moves to the next row, which may be empty. False at the end. */
  next(): boolean {
    this.start = this.#nextStart;
    this.line = this.#nextLine;
    if (this.start >= this.#bytes.length) return false;
    const first = this.#skipBlanks(this.start);
    this.width = this.paddedWidth = 0;
    this.isComment = this.#startsComment(first);
    this.#nextStart = nextLine(this.#bytes, this.isComment ? first : this.#readFields(first));
    this.#nextLine++;
    return true;
  }

  /** Without its quotes and the blanks around it. */
  text(field: number): string {
    if (field >= Math.min(this.width, MAX_FIELDS)) return '';
    const text = decodeText(this.#bytes.subarray(this.#starts[field], this.#ends[field]));
    return text.replaceAll('""', '"').trim();
  }

  /** Undefined where the field is not a number in any spelling. */
  number(field: number): number | undefined {
    if (field >= Math.min(this.width, MAX_FIELDS)) return undefined;
    if (!Number.isNaN(this.values[field])) return this.values[field];
    const text = this.text(field);
    return NOT_A_NUMBER.test(text) ? NaN : parseWrittenNumber(text, this.#dialect);
  }

  /** The row as it is written, up to its first line end. */
  wholeText(): string {
    return decodeText(this.#bytes.subarray(this.start, endOfLine(this.#bytes, this.start))).trim();
  }

  /** The end of the bytes reads as a line end. */
  #byteAt(at: number): number {
    return at < this.#bytes.length ? this.#bytes[at] : LF;
  }

  #skipBlanks(start: number): number {
    for (let at = start; ; at++) {
      const byte = this.#byteAt(at);
      if (byte > SPACE || byte === LF || byte === CR || (byte === this.#delimiter && byte !== SPACE))
        return at;
    }
  }

  #endsField(at: number): boolean {
    const byte = this.#byteAt(at);
    return (
      byte === this.#delimiter || byte === LF || byte === CR || (byte < SPACE && this.#delimiter === SPACE)
    );
  }

  #startsComment(at: number): boolean {
    const byte = this.#byteAt(at);
    if (byte === HASH) return !CELL_ERROR.test(this.wholeText());
    return byte === PERCENT || (byte === SLASH && this.#byteAt(at + 1) === SLASH);
  }

  /** Returns where the fields end. */
  #readFields(first: number): number {
    const numbers = this.#bareNumbers;
    const isSpaced = this.#delimiter === SPACE;
    for (let at = first, count = 1; ; count++) {
      const field = Math.min(count - 1, MAX_FIELDS);
      this.paddedWidth = count;
      this.values[field] = numbers.read(at);
      this.#starts[field] = at;
      this.#ends[field] = numbers.end;
      // Nearly every field is a number with the next field or the line end right behind it.
      if (numbers.end > at) {
        const after = this.#byteAt(numbers.end);
        this.width = count;
        if (after === LF || after === CR) return numbers.end;
        if (after === this.#delimiter && this.#byteAt(numbers.end + 1) > HASH) {
          at = numbers.end + 1;
          continue;
        }
      }
      let end = this.#skipBlanks(numbers.end);
      if (end > numbers.end && this.#byteAt(end) === HASH && this.#byteAt(end + 1) <= SPACE) {
        this.width = count;
        return end;
      }
      if (numbers.end === at || !this.#endsField(isSpaced ? numbers.end : end)) {
        end = this.#skipBlanks(this.#readQuoted(field, at) ?? this.#readBare(field, at));
      }
      if (this.#ends[field] > this.#starts[field]) this.width = count;
      const byte = this.#byteAt(end);
      if (byte === LF || byte === CR) return end;
      at = isSpaced ? end : this.#skipBlanks(end + 1);
    }
  }

  #readBare(field: number, start: number): number {
    let end = start;
    while (!this.#endsField(end)) end++;
    this.values[field] = NaN;
    return (this.#ends[field] = end);
  }

  /** Undefined unless a quote opens the field and another closes it: a stray one is an ordinary letter. */
  #readQuoted(field: number, start: number): number | undefined {
    const bytes = this.#bytes;
    if (this.#byteAt(start) !== QUOTE) return undefined;
    let close = bytes.indexOf(QUOTE, start + 1);
    while (close >= 0 && this.#byteAt(close + 1) === QUOTE) close = bytes.indexOf(QUOTE, close + 2);
    if (close < 0 || !(this.#endsField(close + 1) || this.#endsField(this.#skipBlanks(close + 1))))
      return undefined;

    for (let at = start; at < close; at++) {
      if (bytes[at] === LF || (bytes[at] === CR && bytes[at + 1] !== LF)) this.#nextLine++;
    }
    const value = this.#quotedNumbers.read(start + 1);
    this.values[field] = this.#quotedNumbers.end === close ? value : NaN;
    this.#starts[field] = start + 1;
    this.#ends[field] = close;
    return close + 1;
  }
}

/** The offset of a quote that opens a field which is still open at `end`, or -1. */
function openQuoteBefore(bytes: Uint8Array, end: number, delimiter: number): number {
  const isEdge = (byte = LF) => byte === delimiter || byte === LF || byte === CR;
  const floor = Math.max(end - MAX_QUOTED_BYTES, 0);
  for (let at = end; ;) {
    const last = floor + bytes.subarray(floor, at).lastIndexOf(QUOTE);
    if (last < floor) return -1;
    for (at = last; at > floor && bytes[at - 1] === QUOTE;) at--;
    // Quotes in pairs are an empty field, or stand for quotes in the text.
    if ((last - at) % 2 === 1) continue;
    const follows = isEdge(bytes[at - 1]) || bytes[at - 1] === SPACE;
    return bytes[at - 1] === delimiter || (follows && !isEdge(bytes[last + 1])) ? at : -1;
  }
}

/** A `cut` for `lineBatches` that keeps the lines of a quoted field together. */
export function afterLastRow(bytes: Uint8Array, { delimiter }: Dialect): number {
  const lastLineEnd = afterLastLine(bytes);
  let end = lastLineEnd;
  for (let quote; (quote = openQuoteBefore(bytes, end, delimiter.charCodeAt(0))) >= 0;) {
    end = afterLastLine(bytes.subarray(0, quote + 1));
  }
  return end || lastLineEnd;
}
