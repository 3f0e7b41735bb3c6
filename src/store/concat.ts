import { allocateLike, attributeOf, countOf, type NumericArray, type PointChunk } from '../core/chunk.js';

/** Equal for chunks that have the same columns in the same types, which can be joined with no loss. */
function shapeOf({ colors, normals, attributes = {} }: PointChunk): string {
  let shape = `${colors?.BYTES_PER_ELEMENT} ${normals !== undefined}`;
  for (const name in attributes) shape += `\n${name} ${attributes[name][Symbol.toStringTag]}`;
  return shape;
}

function join<T extends NumericArray>(
  chunks: readonly PointChunk[],
  target: T,
  width: number,
  columnOf: (chunk: PointChunk) => NumericArray | undefined,
  missing: number,
): T {
  let at = 0;
  for (const chunk of chunks) {
    const column = columnOf(chunk);
    const end = at + countOf(chunk) * width;
    if (column) target.set(column, at);
    else target.fill(missing, at, end);
    at = end;
  }
  return target;
}

function joinPositions(chunks: readonly PointChunk[], count: number): Float64Array {
  const joined = new Float64Array(3 * count);
  let at = 0;
  for (const { positions, origin: [x, y, z] = [0, 0, 0] } of chunks) {
    for (let i = 0; i < positions.length; i += 3, at += 3) {
      joined[at] = x + positions[i];
      joined[at + 1] = y + positions[i + 1];
      joined[at + 2] = z + positions[i + 2];
    }
  }
  return joined;
}

function joinColors(chunks: readonly PointChunk[], count: number): Uint8Array | Uint16Array {
  if (!chunks.some(({ colors }) => colors?.BYTES_PER_ELEMENT === 2)) {
    return join(chunks, new Uint8Array(3 * count), 3, ({ colors }) => colors, 128);
  }
  const widened = ({ colors }: PointChunk) =>
    colors?.BYTES_PER_ELEMENT === 1 ? new Uint16Array(colors).map((value) => value * 257) : colors;
  return join(chunks, new Uint16Array(3 * count), 3, widened, 128 * 257);
}

function joinAttribute(chunks: readonly PointChunk[], count: number, name: string): NumericArray {
  const [first, ...rest] = chunks.map((chunk) => attributeOf(chunk, name));
  const oneType = first && rest.every((column) => column?.[Symbol.toStringTag] === first[Symbol.toStringTag]);
  const target = oneType ? allocateLike(first, count) : new Float64Array(count);
  return join(chunks, target, 1, (chunk) => attributeOf(chunk, name), NaN);
}

/**
 * One chunk with float64 positions and no origin. Where only some chunks have a column, the others get grey,
 * a zero normal or NaN; an attribute that is missing or differs in type becomes float64.
 */
export function concatChunks(chunks: readonly PointChunk[]): PointChunk {
  const count = chunks.reduce((sum, chunk) => sum + countOf(chunk), 0);
  const joined: PointChunk = { positions: joinPositions(chunks, count) };
  if (chunks.some(({ colors }) => colors)) joined.colors = joinColors(chunks, count);
  if (chunks.some(({ normals }) => normals)) {
    joined.normals = join(chunks, new Float32Array(3 * count), 3, ({ normals }) => normals, 0);
  }
  const names = new Set(chunks.flatMap(({ attributes = {} }) => Object.keys(attributes)));
  joined.attributes = Object.fromEntries(
    [...names].map((name) => [name, joinAttribute(chunks, count, name)]),
  );
  return joined;
}

/** As few chunks as hold the same points with every column in its own type. */
export function concatByShape(chunks: readonly PointChunk[]): PointChunk[] {
  const byShape = new Map<string, PointChunk[]>();
  for (const chunk of chunks) {
    const shape = shapeOf(chunk);
    if (!byShape.get(shape)?.push(chunk)) byShape.set(shape, [chunk]);
  }
  return [...byShape.values()].map(concatChunks);
}
