import { describe, expect, test } from 'vitest';
import { decodePointCloud2 } from '../../src/live/index.js';
import { expectError } from '../support/engine.js';
import { pointCloud2, XYZ } from './support.js';

const EXTREMES = [
  ['int8', Int8Array, [-128, 127, -1]],
  ['uint8', Uint8Array, [0, 255, 128]],
  ['int16', Int16Array, [-32_768, 32_767, 258]],
  ['uint16', Uint16Array, [0, 65_535, 258]],
  ['int32', Int32Array, [-(2 ** 31), 2 ** 31 - 1, 16_777_217]],
  ['uint32', Uint32Array, [0, 2 ** 32 - 1, 16_777_217]],
  ['float32', Float32Array, [-1.5, 2 ** 100, NaN]],
  ['float64', Float64Array, [5_412_000.001, -1e300, NaN]],
  ['int64', Float64Array, [-(2n ** 53n), 2n ** 40n + 1n, -1n]],
  ['uint64', Float64Array, [0n, 2n ** 63n, 258n]],
];

describe.each([false, true])('with is_bigendian %s', (bigEndian) => {
  test.each(EXTREMES)('reads %s through the padding of points and rows', (type, Column, [a, b, c]) => {
    const fields = ['x', 'y', 'z', 'value'].map((name, k) => [name, type, 28 - 9 * k]);
    const points = [a, b, c, a].map((value) => [value, b, c, value]);
    const rows = [points.slice(0, 2), points.slice(2)];
    const chunk = decodePointCloud2(pointCloud2({ fields, rows, pointStep: 39, rowPadding: 5, bigEndian }));
    expect([...chunk.positions]).toEqual(points.flatMap((point) => point.slice(0, 3)).map(Number));
    expect(chunk.attributes).toEqual({ value: Column.from([a, b, c, a], Number) });
  });

  test.each([
    ['rgb', 7, {}],
    ['rgb', 6, {}],
    ['rgba', 6, { alpha: new Uint8Array([0xff, 0x10]) }],
  ])('unpacks %s of datatype %i, also where its bits are a NaN', (name, datatype, attributes) => {
    const rows = [[0xff81_0203, 0x1020_30f0].map((word) => [0, 0, 0, word])];
    const message = pointCloud2({ fields: [...XYZ, [name, 'uint32', 16]], rows, pointStep: 32, bigEndian });
    message.fields[3].datatype = datatype;
    const chunk = decodePointCloud2(message);
    expect([...chunk.colors]).toEqual([0x81, 2, 3, 0x20, 0x30, 0xf0]);
    expect(chunk.attributes).toEqual(attributes);
  });
});

const plain = () => pointCloud2({ fields: XYZ, rows: [[[1, 2, 3]], [[4, 5, 6]]], pointStep: 12 });
const withField = (field) => ({
  fields: [...plain().fields, { name: 'a', offset: 0, datatype: 2, ...field }],
});

test('finds normals, separate colours and fields of several values, and passes over padding fields', () => {
  const names = ['normal_x', 'normal_y', 'normal_z', 'r', 'g', 'b', 'echo', '_', '_'];
  const fields = [...XYZ, ...names.map((name, k) => [name, 'uint8', 12 + k])];
  const message = pointCloud2({ fields, rows: [[[1, 2, 3, 0, 1, 0, 4, 5, 6, 7, 8, 9]]], pointStep: 21 });
  message.fields[9].count = 2;
  expect(decodePointCloud2(message)).toEqual({
    positions: new Float32Array([1, 2, 3]),
    normals: new Float32Array([0, 1, 0]),
    colors: new Uint8Array([4, 5, 6]),
    attributes: { echo_0: new Uint8Array([7]), echo_1: new Uint8Array([8]) },
  });
});

test('takes data as bytes or as a list, a row_step of 0, and an empty cloud', () => {
  const bytes = Buffer.from(plain().data, 'base64');
  for (const change of [{ data: bytes }, { data: [...bytes] }, { row_step: 0 }]) {
    expect([...decodePointCloud2({ ...plain(), ...change }).positions]).toEqual([1, 2, 3, 4, 5, 6]);
  }
  const empty = { ...plain(), width: 0, height: 0, fields: [], point_step: 0, row_step: 0, data: '' };
  expect(decodePointCloud2(empty).positions).toHaveLength(0);
});

test.each([
  ['too little data', { height: 2 ** 31 }, /data has 24/],
  ['too much data', { height: 1 }, /data has 24/],
  ['rows that overlap', { row_step: 8 }, /row_step/],
  ['no z', { fields: plain().fields.slice(0, 2) }, /x, y and z/],
  ['an unknown datatype', withField({ datatype: 12 }), /datatype of a/],
  ['a field past the end of the point', withField({ offset: 12 }), /at least 13 to hold a/],
  ['a name twice', withField({ name: 'x' }), /once/],
  ['data that is not base64', { data: '*' }, /PointCloud2/],
])('refuses %s', async (_, change, words) => {
  const error = await expectError('MALFORMED_FILE', () => decodePointCloud2({ ...plain(), ...change }));
  expect(error.message).toMatch(words);
});

test('reads 255 attributes and refuses more', async () => {
  const wide = pointCloud2({ fields: XYZ, rows: [[[1, 2, 3]]], pointStep: 300 });
  const decode = (count) => decodePointCloud2({ ...wide, ...withField({ count }) });
  expect(Object.keys(decode(255).attributes)).toHaveLength(255);
  await expectError('LIMIT_EXCEEDED', () => decode(256));
});
