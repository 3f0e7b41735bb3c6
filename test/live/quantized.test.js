import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeQuantized, encodeQuantized } from '../../src/live/index.js';
import { expectError } from '../support/engine.js';
import { positionOf } from '../support/reference.js';

// Two points, two attributes, flags 5, the minimum (1, 2, -4) and the scale 10.
const HEADER = '0200 02 05 0000803f 00000040 000080c0 00002041';
const BYTES = Buffer.from(
  `${HEADER} 0000 3333 0000 ffff 0000 6666 0700 0000 3412 ffff`.replaceAll(' ', ''),
  'hex',
);
const attributes = [{ name: 'ring' }, { name: 'heat', range: [-20, 80] }];
const POINTS = {
  positions: new Float64Array([1, 4, -4, 11, 2, 0]),
  attributes: { ring: new Uint16Array([7, 0x1234]), heat: new Float64Array([-20, 80]) },
};

test('decodes the bytes that the format describes, at any alignment', () => {
  const chunk = decodeQuantized(Buffer.concat([Buffer.alloc(1), BYTES]).subarray(1), { attributes });
  expect([0, 1].flatMap((i) => positionOf(chunk, i))).toEqual([...POINTS.positions]);
  expect(chunk).toMatchObject({ attributes: POINTS.attributes, flags: 5 });
});

test('encodes the bytes that the format describes', () => {
  expect(Buffer.from(encodeQuantized(POINTS, { attributes, flags: 5 }))).toEqual(BYTES);
});

test('numbers attributes that have no names', () => {
  const { attribute0, attribute1 } = decodeQuantized(BYTES).attributes;
  expect([...attribute0, ...attribute1]).toEqual([7, 0x1234, 0, 0xffff]);
});

test('keeps coordinates within half a step, also where float32 cannot hold the minimum', () => {
  const triple = (max) =>
    fc.array(fc.double({ min: -max, max, noNaN: true }), { minLength: 3, maxLength: 3 });
  const property = fc.property(triple(1e7), fc.array(triple(50), { maxLength: 20 }), (origin, points) => {
    const chunk = { origin, positions: Float64Array.from(points.flat()) };
    const decoded = decodeQuantized(encodeQuantized(chunk));
    expect(decoded.positions).toHaveLength(chunk.positions.length);
    points.forEach((_, i) =>
      positionOf(decoded, i).forEach((value, k) =>
        expect(Math.abs(value - positionOf(chunk, i)[k])).toBeLessThan(101.01 / 131_070),
      ),
    );
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('gives back class codes as whole numbers', () => {
  const classification = Uint8Array.from({ length: 256 }, (_, i) => i);
  const options = { attributes: [{ name: 'classification', range: [0, 255] }] };
  const bytes = encodeQuantized(
    { positions: new Float32Array(768), attributes: { classification } },
    options,
  );
  expect([...decodeQuantized(bytes, options).attributes.classification]).toEqual([...classification]);
});

test('holds 65,535 points and refuses more', async () => {
  expect(encodeQuantized({ positions: new Float32Array(3 * 65_535) })).toHaveLength(20 + 6 * 65_535);
  await expectError('LIMIT_EXCEEDED', () => encodeQuantized({ positions: new Float32Array(3 * 65_536) }));
});

test.each([
  ['a hole', { positions: new Float32Array([0, NaN, 0]) }, {}, /point 0/],
  [
    'a value outside its range',
    POINTS,
    { attributes: [{ name: 'heat', range: [0, 80] }] },
    /heat of point 0/,
  ],
  ['a missing attribute', POINTS, { attributes: [{ name: 'speed' }] }, /speed/],
  ["the name of the engine's clock", POINTS, { attributes: [{ name: 'timestamp' }] }, /sensorTimestamp/],
])('refuses to encode %s', async (_, points, options, words) => {
  expect((await expectError('INVALID_ARGUMENT', () => encodeQuantized(points, options))).message).toMatch(
    words,
  );
});

test.each([
  ['half a header', BYTES.subarray(0, 10), attributes, /header/],
  ['a message cut short', BYTES.subarray(0, -2), attributes, /40 bytes; found 38/],
  ['bytes left over', Buffer.concat([BYTES, BYTES]), attributes, /40 bytes; found 80/],
  ['a scale of NaN', Buffer.from(BYTES).fill(0xff, 16, 20), attributes, /scale/],
  ['other attributes than agreed', BYTES, attributes.slice(1), /has 2 attributes/],
])('refuses to decode %s', async (_, bytes, attributes, words) => {
  const error = await expectError('MALFORMED_FILE', () => decodeQuantized(bytes, { attributes }));
  expect(error.message).toMatch(words);
});
