import { expect } from 'vitest';
import { open } from '../../src/io/index.ts';

/** Reads a whole data set. `column` joins the values of one attribute, or of `positions` or `colors`. */
export async function read(source, options, chunksOptions) {
  const dataset = await open(source, options);
  const chunks = [];
  try {
    for await (const chunk of dataset.chunks(chunksOptions)) chunks.push(chunk);
  } finally {
    await dataset.close();
  }
  const column = (name) => chunks.flatMap((chunk) => [...(chunk[name] ?? chunk.attributes?.[name] ?? [])]);
  return { info: dataset.info, chunks, column };
}

/** The same points in the same order, to a hundredth of a micrometre. */
export function expectPositions({ column }, points) {
  const found = column('positions');
  expect(found.length / 3).toBe(points.length);
  const wanted = points.flatMap(({ x, y, z }) => [x, y, z]);
  expect(found.findIndex((value, i) => !(Math.abs(value - wanted[i]) < 1e-8))).toBe(-1);
}

export function expectError(work, code, pattern) {
  return expect(work).rejects.toMatchObject({
    name: 'PointloomError',
    code,
    message: expect.stringMatching(pattern),
  });
}

export function expectWarnings({ info }, ...patterns) {
  expect(info.warnings).toEqual(patterns.map((pattern) => expect.stringMatching(pattern)));
}

export function streamOf(bytes, pieceBytes = 4093) {
  let at = 0;
  return new ReadableStream({
    pull: (controller) =>
      at < bytes.length ? controller.enqueue(bytes.slice(at, (at += pieceBytes))) : controller.close(),
  });
}
