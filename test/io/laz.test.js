import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { buildLas, surveyPoints, wktRecord } from '../support/las-builder.js';
import { expectError, expectPositions, expectWarnings, read, streamOf } from './read.js';

const points = surveyPoints(2500);

describe.each([
  ['pointwise', 0],
  ['layered', 6],
])('%s LAZ', (_, format) => {
  const build = (laz, options) => buildLas(points, { format, laz: { chunks: 1000, ...laz }, ...options });

  test.each([
    ['chunks of one size', {}],
    ['a last chunk of one point', { chunks: 833 }],
    ['hundreds of chunks', { chunks: 12 }],
    ['chunks of varying size, one of them empty', { chunks: [1, 1200, 0, 2, 1297] }],
    ['the pointer to the table at the end', { table: 'pointer-last' }],
  ])('with %s gives every point in order, also as a stream', async (_, laz) => {
    const file = build(laz);
    for (const source of [file, streamOf(file)]) {
      const result = await read(source);
      expectPositions(result, points);
      expect(result.info).toMatchObject({ format: 'laz', warnings: [] });
    }
  });

  test('is read without its chunk table', async () => {
    const result = await read(build({ table: 'missing' }));
    expectPositions(result, points);
    expectWarnings(result, /chunk table is missing/);
  });

  test('keeps what can be decoded when cut short', async () => {
    const result = await read(build().subarray(0, -500));
    const { pointCount } = result.info;
    // A layered chunk is of no use without its end.
    expect(pointCount).toSatisfy((count) => (format ? count === 2000 : count > 2000 && count < 2500));
    expectPositions(result, points.slice(0, pointCount));
    expectWarnings(result, /chunk table/, /promises 2,500 points/);
  });

  test.each([0, 2400, 2600, 4e9])('gives all its points when the header counts %d', async (count) => {
    const result = await read(build({}, { count }));
    expectPositions(result, points);
    expectWarnings(result, /but the file holds 2,500/);
  });

  test('with no points is empty', async () => {
    const { info } = await read(buildLas([], { format, laz: { chunks: 1000 } }));
    expect(info).toMatchObject({ pointCount: 0, bounds: null, warnings: [] });
  });

  test('takes one colour depth from all its chunks', async () => {
    const painted = surveyPoints(30_000, (i) => ({ color: i < 25_000 ? [1, 2, 3] : [1000, 2, 3] }));
    const result = await read(buildLas(painted, { format: format ? 7 : 2, laz: { chunks: 5000 } }));
    expectPositions(result, painted);
    expect(result.chunks.map(({ colors }) => colors.constructor)).toEqual([Uint16Array, Uint16Array]);
    expect(result.column('colors').slice(-3)).toEqual([1000, 2, 3]);
  });

  test('gives points or a PointloomError, wherever it is cut or changed', async () => {
    const file = buildLas(points.slice(0, 60), { format, laz: { chunks: 25 } });
    const place = fc.noBias(fc.nat(file.length - 1));
    const damage = fc.oneof(
      place.map((at) => file.subarray(0, at)),
      fc.tuple(place, fc.nat(255)).map(([at, value]) => file.with(at, value)),
    );
    const survives = (bytes, streamed) =>
      read(streamed ? streamOf(bytes) : bytes).then(
        ({ column, info }) => column('positions').length === 3 * info.pointCount,
        (error) => error.name === 'PointloomError' && error.cause === undefined,
      );
    await fc.assert(fc.asyncProperty(damage, fc.boolean(), survives), { seed: 1, numRuns: 150 });
    expectPositions(await read(file), points.slice(0, 60));
  });
});

test('a damaged pointwise chunk is an error, not wrong points', async () => {
  const file = buildLas(points, { laz: { chunks: 1000 } });
  for (const at of [2000, file.length - 1000]) {
    await expectError(read(file.with(at, file[at] ^ 255)), 'MALFORMED_FILE', /decompress/);
  }
});

test('records after the chunk table are found', async () => {
  const file = buildLas(points, { format: 6, laz: { chunks: 1000 }, evlrs: [wktRecord('PROJCS["x"]')] });
  expect((await read(file)).info).toMatchObject({ crs: 'PROJCS["x"]', pointCount: 2500, warnings: [] });
});

test('version 4 items are read while the scanner channel stays the same', async () => {
  expectPositions(await read(buildLas(points, { format: 6, laz: { chunks: 1000, itemVersion: 4 } })), points);
});

test('what laz-perf would get wrong is refused by name', async () => {
  const build = (laz) => buildLas(points.slice(0, 9), { laz: { chunks: 1000, ...laz } });
  await expectError(read(build({ compressor: 1 })), 'UNSUPPORTED_FORMAT', /LASzip 1\.x/);
  await expectError(read(build({ itemVersion: 1 })), 'UNSUPPORTED_FORMAT', /version 1 items/);
  const waveforms = buildLas(points.slice(0, 9), { format: 7, laz: { chunks: 9 } })
    .with(104, 137)
    .with(105, 59);
  await expectError(read(waveforms), 'UNSUPPORTED_FORMAT', /waveform packets/);
});

test('a chunk that claims billions of points is refused', async () => {
  const file = buildLas(points.slice(0, 9), { count: 4e9, laz: { chunks: 4e9 } });
  await expectError(read(file), 'LIMIT_EXCEEDED', /512 MiB/);
});
