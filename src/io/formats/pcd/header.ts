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
import { checkFieldCount, type Field } from '../../fields/layout.js';
import { isScalarType } from '../../fields/scalars.js';

const FORMS = ['ascii', 'binary', 'binary_compressed'] as const;

export interface PcdHeader {
  form: (typeof FORMS)[number];
  /** For each name in FIELDS, its COUNT values. */
  groups: Field[][];
  pointCount: number | null;
  body: Body;
}

/** The name that PCL gives to padding. */
const PADDING = '_';
const KINDS = new Map([
  ['I', 'int'],
  ['U', 'uint'],
  ['F', 'float'],
]);

/** Early versions have no SIZE, TYPE or COUNT: each field is one float32. */
function groupsOf(lines: Map<string, HeaderLine>, fileName: string): Field[][] {
  const names = (lines.get('fields') ?? lines.get('columns'))?.words;
  if (!names) throw malformed(fileName, 'has no FIELDS line');
  const eachField = (keyword: string, otherwise: string) => {
    const line = lines.get(keyword);
    if (!line || line.words.length === names.length) return line?.words ?? names.map(() => otherwise);
    throw malformed(
      fileName,
      `has ${names.length} FIELDS, but ${line.words.length} values in ${quote(line)}`,
    );
  };
  const sizes = eachField('size', '4');
  const kinds = eachField('type', 'F');
  const counts = eachField('count', '1').map((text) => parseCount(text));
  if (counts.includes(NaN)) throw malformed(fileName, 'has a COUNT that is not a whole number');
  checkFieldCount(
    counts.reduce((sum, count) => sum + count, 0),
    fileName,
  );
  return names.map((name, i) => {
    const type = `${KINDS.get(kinds[i].toUpperCase())}${8 * parseCount(sizes[i])}`;
    if (!isScalarType(type)) {
      throw malformed(fileName, `gives ${name} the unknown TYPE ${kinds[i]} with SIZE ${sizes[i]}`);
    }
    return Array.from({ length: counts[i] }, (_, k) => ({
      name: name === PADDING ? null : counts[i] > 1 ? `${name}[${k}]` : name,
      type,
    }));
  });
}

function pointCountOf(lines: Map<string, HeaderLine>, fileName: string): number | null {
  const [points, width, height] = ['points', 'width', 'height'].map((keyword) => {
    const line = lines.get(keyword);
    if (!line) return null;
    const count = parseCount(line.words[0]);
    if (Number.isNaN(count)) throw malformed(fileName, `has no valid count in ${quote(line)}`);
    return count;
  });
  return points ?? (width === null ? null : width * (height ?? 1));
}

export async function readPcdHeader(bytes: ByteSource, signal?: AbortSignal): Promise<PcdHeader> {
  const { name } = bytes;
  const unfinished = (lines: HeaderLine[]) => {
    if (lines.some(({ keyword }) => keyword === 'fields')) return malformed(name, 'has no DATA line');
    const message = `${name} has no PCD header: no FIELDS or DATA line. If it is plain rows of numbers, rename it to .xyz.`;
    return new PointloomError('MALFORMED_FILE', message);
  };
  const isLast = ({ keyword }: HeaderLine) => keyword === 'data';
  const { lines, body } = await readHeaderLines(bytes, { isLast, unfinished }, signal);
  const byKeyword = new Map(lines.map((line) => [line.keyword, line]));
  const form = FORMS.find((known) => known === byKeyword.get('data')?.words.at(0)?.toLowerCase());
  if (!form) throw malformed(name, `has a DATA line without one of ${FORMS.join(', ')}`);
  if (form !== 'ascii' && body.encoding !== 'utf-8')
    throw malformed(name, 'is binary, but was saved as text');
  return { form, groups: groupsOf(byKeyword, name), pointCount: pointCountOf(byKeyword, name), body };
}
