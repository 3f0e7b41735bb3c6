import { PointloomError } from '../../../core/errors.js';
import type { ByteSource } from '../../bytes/source.js';
import {
  malformed,
  parseCount,
  quote,
  readHeaderLines,
  type Body,
  type HeaderLine,
} from '../../fields/header.js';
import { isFloat, isScalarType, type ScalarType } from '../../fields/scalars.js';

export interface Property {
  name: string;
  /** Of the value, or of each item of a list. */
  type: ScalarType;
  /** The type of the count that starts a list; null for a single value. */
  countType: ScalarType | null;
}

export interface Element {
  /** In lower case. */
  name: string;
  count: number;
  properties: Property[];
}

const FORMATS = ['ascii', 'binary_little_endian', 'binary_big_endian'] as const;

export interface PlyHeader {
  format: (typeof FORMATS)[number];
  /** In the order of their data. */
  elements: Element[];
  body: Body;
  warnings: string[];
}

const C_TYPES = new Map<string, ScalarType>([
  ['char', 'int8'],
  ['uchar', 'uint8'],
  ['short', 'int16'],
  ['ushort', 'uint16'],
  ['int', 'int32'],
  ['uint', 'uint32'],
  ['float', 'float32'],
  ['double', 'float64'],
]);

function parseProperty(line: HeaderLine, fileName: string): Property {
  const typeAt = (index: number) => {
    const word = line.words.at(index)?.toLowerCase() ?? '';
    const type = isScalarType(word) ? word : C_TYPES.get(word);
    if (!type) throw malformed(fileName, `has an unknown type in ${quote(line)}`);
    return type;
  };
  const isList = line.words.at(0)?.toLowerCase() === 'list';
  const countType = isList ? typeAt(1) : null;
  if (countType && isFloat(countType)) throw malformed(fileName, `counts a list in floats in ${quote(line)}`);
  const type = typeAt(isList ? 2 : 0);
  return { name: line.words.slice(isList ? 3 : 1).join('_') || 'unnamed', type, countType };
}

function parseElement(line: HeaderLine, fileName: string): Element {
  const count = parseCount(line.words[1]);
  if (Number.isNaN(count)) throw malformed(fileName, `has no valid count in ${quote(line)}`);
  return { name: line.words[0].toLowerCase(), count, properties: [] };
}

export async function readPlyHeader(bytes: ByteSource, signal?: AbortSignal): Promise<PlyHeader> {
  const { name } = bytes;
  const isPly = (lines: HeaderLine[]) => lines.slice(0, 8).some(({ keyword }) => keyword === 'ply');
  const notPly = () => {
    const message = `${name} does not start with "ply", so it is not a PLY file. Give it the extension of its true format.`;
    return new PointloomError('MALFORMED_FILE', message);
  };
  const { lines, body } = await readHeaderLines(
    bytes,
    {
      isLast: ({ keyword }) => keyword === 'end_header',
      unfinished: (lines) => (isPly(lines) ? malformed(name, 'has no end_header line') : notPly()),
    },
    signal,
  );
  if (!isPly(lines)) throw notPly();

  const elements: Element[] = [];
  const warnings: string[] = [];
  let format: PlyHeader['format'] | undefined;
  for (const line of lines) {
    const { keyword, words } = line;
    if (keyword === 'format') {
      format = FORMATS.find((known) => known === words.at(0)?.toLowerCase());
    } else if (keyword === 'element') {
      elements.push(parseElement(line, name));
    } else if (keyword === 'property') {
      const element = elements.at(-1);
      if (!element) throw malformed(name, `has a property outside any element in ${quote(line)}`);
      element.properties.push(parseProperty(line, name));
    } else if (!/^(ply$|end_header$|comment|obj_info)/.test(keyword) && warnings.length === 0) {
      warnings.push(`Header lines that are not PLY are passed over. The first is ${quote(line)}.`);
    }
  }
  if (!format) throw malformed(name, `has no format line with one of ${FORMATS.join(', ')}`);
  if (format !== 'ascii' && body.encoding !== 'utf-8')
    throw malformed(name, 'is binary, but was saved as text');
  return { format, elements, body, warnings };
}
