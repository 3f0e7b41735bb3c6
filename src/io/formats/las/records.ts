// From point records to columns. These loops set the speed of both LAS and LAZ.

import { mapVec3, type Bounds, type Vec3 } from '../../../core/bounds.js';
import type { NumericArray, PointChunk } from '../../../core/chunk.js';
import { viewOf } from '../../bytes/source.js';
import { decodeExtraField, type ExtraField } from './extra-bytes.js';
import { FIRST_EXTENDED_FORMAT, POINT_FORMATS } from './point-formats.js';

/** All that it takes to decode a record. */
export interface Layout {
  pointFormat: number;
  recordBytes: number;
  scale: Vec3;
  offset: Vec3;
  extraFields: ExtraField[];
}

/** Colour is still as stored, whichever depth the file uses. */
export interface LasPoints extends PointChunk {
  colors?: Uint16Array;
  attributes: Record<string, NumericArray>;
  /** Null without points. Found while decoding, like `colorBits`, to spare the main thread a pass. */
  bounds: Bounds | null;
  /** Every colour value, combined with bitwise or. */
  colorBits: number;
}

function decodePositions(view: DataView, count: number, { recordBytes, scale, offset }: Layout) {
  const [scaleX, scaleY, scaleZ] = scale;
  const [offsetX, offsetY, offsetZ] = offset;
  const positions = new Float64Array(3 * count);
  const low = new Int32Array(3).fill(2 ** 31 - 1);
  const high = new Int32Array(3).fill(-(2 ** 31));
  for (let i = 0, at = 0; i < positions.length; i += 3, at += recordBytes) {
    const x = view.getInt32(at, true);
    const y = view.getInt32(at + 4, true);
    const z = view.getInt32(at + 8, true);
    if (x < low[0]) low[0] = x;
    if (x > high[0]) high[0] = x;
    if (y < low[1]) low[1] = y;
    if (y > high[1]) high[1] = y;
    if (z < low[2]) low[2] = z;
    if (z > high[2]) high[2] = z;
    positions[i] = x * scaleX + offsetX;
    positions[i + 1] = y * scaleY + offsetY;
    positions[i + 2] = z * scaleZ + offsetZ;
  }
  // A negative scale swaps the ends.
  const corner = (pick: (a: number, b: number) => number) =>
    mapVec3((axis) => pick(low[axis] * scale[axis], high[axis] * scale[axis]) + offset[axis]);
  return { positions, bounds: count > 0 ? { min: corner(Math.min), max: corner(Math.max) } : null };
}

function sharedColumns(count: number) {
  return {
    intensity: new Uint16Array(count),
    classification: new Uint8Array(count),
    returnNumber: new Uint8Array(count),
    numberOfReturns: new Uint8Array(count),
    pointSourceId: new Uint16Array(count),
    userData: new Uint8Array(count),
    synthetic: new Uint8Array(count),
    keyPoint: new Uint8Array(count),
    withheld: new Uint8Array(count),
    scanDirection: new Uint8Array(count),
    edgeOfFlightLine: new Uint8Array(count),
  };
}

/** Bytes 12 to 19 of formats 0 to 5. */
function decodeLegacyFields(view: DataView, count: number, recordBytes: number): LasPoints['attributes'] {
  const columns = { ...sharedColumns(count), scanAngle: new Int8Array(count) };
  const { intensity, classification, returnNumber, numberOfReturns, pointSourceId, userData } = columns;
  const { synthetic, keyPoint, withheld, scanDirection, edgeOfFlightLine, scanAngle } = columns;
  for (let i = 0, at = 0; i < count; i++, at += recordBytes) {
    const first = view.getInt32(at + 12, true);
    const second = view.getInt32(at + 16, true);
    intensity[i] = first;
    returnNumber[i] = (first >> 16) & 7;
    numberOfReturns[i] = (first >> 19) & 7;
    scanDirection[i] = (first >> 22) & 1;
    edgeOfFlightLine[i] = (first >> 23) & 1;
    classification[i] = (first >> 24) & 31;
    synthetic[i] = (first >> 29) & 1;
    keyPoint[i] = (first >> 30) & 1;
    withheld[i] = first >>> 31;
    scanAngle[i] = second;
    userData[i] = second >> 8;
    pointSourceId[i] = second >> 16;
  }
  return columns;
}

/** Bytes 12 to 21 of formats 6 to 10. */
function decodeExtendedFields(view: DataView, count: number, recordBytes: number): LasPoints['attributes'] {
  const scanAngle = new Int16Array(count);
  const overlap = new Uint8Array(count);
  const scannerChannel = new Uint8Array(count);
  const columns = { ...sharedColumns(count), scanAngle, overlap, scannerChannel };
  const { intensity, classification, returnNumber, numberOfReturns, pointSourceId, userData } = columns;
  const { synthetic, keyPoint, withheld, scanDirection, edgeOfFlightLine } = columns;
  for (let i = 0, at = 0; i < count; i++, at += recordBytes) {
    const first = view.getInt32(at + 12, true);
    const second = view.getInt32(at + 16, true);
    intensity[i] = first;
    returnNumber[i] = (first >> 16) & 15;
    numberOfReturns[i] = (first >> 20) & 15;
    synthetic[i] = (first >> 24) & 1;
    keyPoint[i] = (first >> 25) & 1;
    withheld[i] = (first >> 26) & 1;
    overlap[i] = (first >> 27) & 1;
    scannerChannel[i] = (first >> 28) & 3;
    scanDirection[i] = (first >> 30) & 1;
    edgeOfFlightLine[i] = first >>> 31;
    classification[i] = second;
    userData[i] = second >> 8;
    scanAngle[i] = second >> 16;
    pointSourceId[i] = view.getUint16(at + 20, true);
  }
  return columns;
}

function decodeTimes(view: DataView, count: number, recordBytes: number, at: number): Float64Array {
  const times = new Float64Array(count);
  for (let i = 0; i < count; i++, at += recordBytes) times[i] = view.getFloat64(at, true);
  return times;
}

function decodeColors(view: DataView, count: number, recordBytes: number, at: number) {
  const colors = new Uint16Array(3 * count);
  let colorBits = 0;
  for (let i = 0; i < colors.length; i += 3, at += recordBytes) {
    colorBits |= colors[i] = view.getUint16(at, true);
    colorBits |= colors[i + 1] = view.getUint16(at + 2, true);
    colorBits |= colors[i + 2] = view.getUint16(at + 4, true);
  }
  return { colors, colorBits };
}

function decodeInfrared(view: DataView, count: number, recordBytes: number, at: number): Uint16Array {
  const values = new Uint16Array(count);
  for (let i = 0; i < count; i++, at += recordBytes) values[i] = view.getUint16(at, true);
  return values;
}

/** Decodes the whole records in `records`. */
export function decodeRecords({ records, layout }: { records: Uint8Array; layout: Layout }): LasPoints {
  const { pointFormat, recordBytes } = layout;
  const count = Math.floor(records.length / recordBytes);
  const view = viewOf(records.subarray(0, count * recordBytes));
  const { gpsTime, color, nir } = POINT_FORMATS[pointFormat];
  const decodeFields = pointFormat < FIRST_EXTENDED_FORMAT ? decodeLegacyFields : decodeExtendedFields;

  const attributes = decodeFields(view, count, recordBytes);
  if (gpsTime) attributes.gpsTime = decodeTimes(view, count, recordBytes, gpsTime);
  if (nir) attributes.nir = decodeInfrared(view, count, recordBytes, nir);
  for (const field of layout.extraFields) attributes[field.name] = decodeExtraField(view, recordBytes, field);
  const colors = color ? decodeColors(view, count, recordBytes, color) : { colorBits: 0 };
  return { ...decodePositions(view, count, layout), ...colors, attributes };
}

export function attributeNames(layout: Layout): string[] {
  return Object.keys(decodeRecords({ records: new Uint8Array(), layout }).attributes);
}
