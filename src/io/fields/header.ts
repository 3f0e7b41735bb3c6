// A header of text lines, after which the data starts at the very next byte.

import { PointloomError } from '../../core/errors.js';
import type { ByteSource } from '../bytes/source.js';
import { decodeText, detectEncoding, type Encoding } from '../text/encoding.js';
import { CR, LF, endOfLine, nextLine } from '../text/lines.js';

const FIRST_READ_BYTES = 4096;
const MAX_HEADER_BYTES = 1 << 20;

export interface HeaderLine {
  /** From 1. */
  number: number;
  /** The first word, in lower case. */
  keyword: string;
  words: string[];
}

/** Where the data starts. */
export interface Body {
  offset: number;
  firstLine: number;
  encoding: Encoding;
}

export function malformed(fileName: string, problem: string): PointloomError {
  const message = `${fileName} ${problem}. Correct its header, or export it again.`;
  return new PointloomError('MALFORMED_FILE', message);
}

/** A line as a message quotes it. */
export function quote({ number, keyword, words }: HeaderLine): string {
  return `line ${number}, ${JSON.stringify([keyword, ...words].join(' ').slice(0, 60))}`;
}

/** NaN unless the text is a whole number that is not negative. */
export function parseCount(text = ''): number {
  return /^\+?\d+$/.test(text) && Number.isSafeInteger(Number(text)) ? Number(text) : NaN;
}

function* linesOf(head: Uint8Array, isWholeFile: boolean): Generator<HeaderLine & { end: number }> {
  // Where lines end in CR alone, an LF after the last one is the first byte of the data.
  let endsInCr = false;
  for (let start = 0, number = 1; start < head.length; number++) {
    const textEnd = endOfLine(head, start);
    if (textEnd + 1 >= head.length && !isWholeFile) return;
    if (number === 1) endsInCr = head[textEnd] === CR && head[textEnd + 1] !== LF;
    const end = endsInCr && head[textEnd] === CR ? textEnd + 1 : nextLine(head, textEnd);
    const [keyword, ...words] = decodeText(head.subarray(start, textEnd)).trim().split(/\s+/);
    if (keyword !== '' && !keyword.startsWith('#'))
      yield { number, keyword: keyword.toLowerCase(), words, end };
    start = end;
  }
}

/**
 * The lines up to the one that `isLast` accepts, without blank ones and `#` comments. A line of numbers before
 * that one, or the end of the file, throws what `unfinished` describes.
 */
export async function readHeaderLines(
  bytes: ByteSource,
  format: { isLast(line: HeaderLine): boolean; unfinished(lines: HeaderLine[]): PointloomError },
  signal?: AbortSignal,
): Promise<{ lines: HeaderLine[]; body: Body }> {
  for (let length = FIRST_READ_BYTES; length <= MAX_HEADER_BYTES; length *= 16) {
    const stored = await bytes.read(0, length, signal);
    const { encoding, markBytes } = detectEncoding(stored);
    const isWide = encoding !== 'utf-8';
    const head = isWide
      ? new TextEncoder().encode(new TextDecoder(encoding).decode(stored))
      : stored.subarray(markBytes);
    const lines: HeaderLine[] = [];
    for (const line of linesOf(head, stored.length < length)) {
      if (/^[-+]?\.?\d[\d.,e+-]*$/.test(line.keyword) && line.words.every((word) => /^[-+.\d]/.test(word))) {
        throw format.unfinished(lines);
      }
      lines.push(line);
      if (!format.isLast(line)) continue;
      const offset = markBytes + (isWide ? 2 * decodeText(head.subarray(0, line.end)).length : line.end);
      return { lines, body: { offset, firstLine: line.number + 1, encoding } };
    }
    if (stored.length < length) throw format.unfinished(lines);
  }
  const message = `The header of ${bytes.name} is longer than ${MAX_HEADER_BYTES >> 20} MiB. Remove its comments, or export it again.`;
  throw new PointloomError('LIMIT_EXCEEDED', message);
}
