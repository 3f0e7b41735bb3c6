import { decodeText } from './encoding.js';
import { endOfLine } from './lines.js';

/** How a table is written. */
export interface Dialect {
  /** One ASCII character. A space stands for any run of spaces and tabs. */
  delimiter: string;
  decimalMark: '.' | ',';
  /** Whether numbers may have thousands separators. */
  grouped: boolean;
}

/** The delimiter that Excel's `sep=` line names. */
export function declaredDelimiter(text: Uint8Array): string | undefined {
  return /^"?sep=([\t -~])"?[\s,;]*$/i.exec(decodeText(text.subarray(0, endOfLine(text, 0))))?.[1];
}

const PLAIN = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;
const GROUPED = {
  '.': /^[-+]?[1-9]\d{0,2}([,'’\s]\d{3})+(\.\d*)?$/,
  ',': /^[-+]?[1-9]\d{0,2}([.'’\s]\d{3})+(,\d*)?$/,
};

/** A number as a spreadsheet or a person writes it: in groups, with either mark, or as `−1`, `(1)` or `1-`. */
export function parseWrittenNumber(field: string, { decimalMark, grouped }: Dialect): number | undefined {
  let text = field
    .replace(/[＋-９]/g, (wide) => wide.normalize('NFKC'))
    .replace(/^[−–]/, '-')
    .replace(/^\((.*)\)$|^(.*)-$/, '-$1$2');
  if (GROUPED[decimalMark].test(text)) {
    // Among decimal points, 1,234 could be either of two numbers.
    if (!grouped) return undefined;
    text = text.replace(decimalMark === '.' ? /[,'’\s]/g : /[.'’\s]/g, '');
  }
  text = text.replace(',', '.');
  return PLAIN.test(text) ? Number(text) : undefined;
}
