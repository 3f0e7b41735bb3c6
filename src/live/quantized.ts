// The quantized wire format, all little-endian:
// u16 N, u8 M, u8 flags, f32 min x, y, z, f32 scale, N × 3 u16 positions, N × M u16 attributes point by point.

import type { Vec3 } from '../core/bounds.js';
import { checkNumber, checkNumbers, checkObject, checkString, invalid } from '../core/check.js';
import { attributeOf, checkChunk, countOf, type PointChunk } from '../core/chunk.js';
import { PointloomError } from '../core/errors.js';
import { malformed, viewOf } from './message.js';

/** An attribute of the wire format, on which sender and receiver must agree. */
export interface QuantizedAttribute {
  /** Its key in a chunk's `attributes`. */
  name: string;
  /** The values that 0 and 65,535 stand for. @defaultValue `[0, 65535]` */
  range?: readonly [min: number, max: number];
}

const HEADER_BYTES = 20;
const MAX_U16 = 65_535;
const MAX_U8 = 255;

export function checkAttributes(attributes: readonly QuantizedAttribute[]): Required<QuantizedAttribute>[] {
  if (!Array.isArray(attributes) || attributes.length > MAX_U8) {
    throw invalid('attributes', `a list of at most ${MAX_U8} { name, range }`, attributes);
  }
  const seen = new Set<string>();
  return attributes.map((attribute: QuantizedAttribute) => {
    const { name, range = [0, MAX_U16] } = checkObject('Each attribute', attribute, ['name', 'range']);
    if (seen.has(checkString('The name of an attribute', name))) {
      throw invalid('The name of an attribute', 'given once', name);
    }
    if (name === 'timestamp') {
      const message = "timestamp is a time on the engine's clock. Call the sender's sensorTimestamp.";
      throw new PointloomError('INVALID_ARGUMENT', message);
    }
    seen.add(name);
    const [min, max] = checkNumbers(`The range of ${name}`, range, 2);
    if (min >= max) throw invalid(`The range of ${name}`, '[min, max] with min below max', range);
    return { name, range: [min, max] };
  });
}

/** The nearest float32 that is at most `value`. */
function float32Below(value: number): number {
  const nearest = new Float32Array([value]);
  if (nearest[0] > value) new Int32Array(nearest.buffer)[0] += value > 0 ? -1 : 1;
  return nearest[0];
}

/** The cube around the points, rounded outwards so that it still holds them as float32. */
function cubeAround({ positions, origin = [0, 0, 0] }: PointChunk): { min: number[]; scale: number } {
  if (positions.length === 0) return { min: [0, 0, 0], scale: 1 };
  const low = [Infinity, Infinity, Infinity];
  const high = [-Infinity, -Infinity, -Infinity];
  for (let i = 0; i < positions.length; i++) {
    const axis = i % 3;
    const value = origin[axis] + positions[i];
    if (!(Math.abs(value) <= 1e38)) {
      throw invalid(`Each coordinate of point ${(i - axis) / 3}`, 'finite and within ±1e38', value);
    }
    if (value < low[axis]) low[axis] = value;
    if (value > high[axis]) high[axis] = value;
  }
  const min = low.map(float32Below);
  const side = Math.max(...high.map((value, axis) => value - min[axis]));
  return { min, scale: -float32Below(-side) || 1 };
}

/**
 * One message with the positions and the listed attributes of up to 65,535 points. A coordinate is off by at
 * most 1/131,070 of the cube around the points. Throws if a value is not finite or is outside its range.
 */
export function encodeQuantized(
  points: PointChunk,
  options: {
    /** The attributes to send, in order. @defaultValue none */
    attributes?: readonly QuantizedAttribute[];
    /** A byte for the receiver. @defaultValue 0 */
    flags?: number;
  } = {},
): Uint8Array<ArrayBuffer> {
  const given = checkObject('The options', options, ['attributes', 'flags']);
  const attributes = checkAttributes(given.attributes ?? []);
  const flags = checkNumber('flags', given.flags ?? 0, { min: 0, max: MAX_U8, integer: true });
  const count = countOf(checkChunk(points));
  if (count > MAX_U16) {
    const message = `A quantized message holds at most 65,535 points; found ${count.toLocaleString('en')}. Send them in several.`;
    throw new PointloomError('LIMIT_EXCEEDED', message);
  }
  const { positions, origin = [0, 0, 0] } = points;
  const { min, scale } = cubeAround(points);
  const view = new DataView(new ArrayBuffer(HEADER_BYTES + 2 * count * (3 + attributes.length)));
  view.setUint16(0, count, true);
  view.setUint8(2, attributes.length);
  view.setUint8(3, flags);
  [...min, scale].forEach((value, k) => view.setFloat32(4 + 4 * k, value, true));
  const put = (index: number, share: number) =>
    view.setUint16(HEADER_BYTES + 2 * index, Math.round(share * MAX_U16), true);

  for (let i = 0; i < positions.length; i++) put(i, (origin[i % 3] + positions[i] - min[i % 3]) / scale);
  attributes.forEach(({ name, range: [low, high] }, k) => {
    const column = attributeOf(points, name);
    if (!column) throw invalid(`attributes.${name} of the points`, 'a typed array', column);
    for (let i = 0; i < count; i++) {
      const share = (column[i] - low) / (high - low);
      // Half a step of slack, because a float32 may round to just outside a range such as [0, 0.1].
      if (!(Math.abs(share - 0.5) < 0.5 + 0.5 / MAX_U16)) {
        throw invalid(`${name} of point ${i}`, `within its range, ${low} to ${high}`, column[i]);
      }
      put(3 * count + i * attributes.length + k, share);
    }
  });
  return new Uint8Array(view.buffer);
}

function readHeader(view: DataView) {
  if (view.byteLength < HEADER_BYTES) {
    throw malformed(
      `A quantized message has a header of ${HEADER_BYTES} bytes; found ${view.byteLength} bytes.`,
    );
  }
  const [count, width, flags] = [view.getUint16(0, true), view.getUint8(2), view.getUint8(3)];
  const [x, y, z, scale] = [4, 8, 12, 16].map((at) => view.getFloat32(at, true));
  const bytes = HEADER_BYTES + 2 * count * (3 + width);
  if (view.byteLength !== bytes) {
    throw malformed(
      `A quantized message of ${count} points and ${width} attributes takes ${bytes} bytes; found ${view.byteLength}. Check that the sender writes this format, little-endian.`,
    );
  }
  if (count === 0) return { count, width, flags, origin: [0, 0, 0] as Vec3, scale: 0 };
  if (!Number.isFinite(x + y + z + scale) || scale < 0) {
    throw malformed(
      `A quantized message needs a finite minimum and a scale of 0 or more; found [${x}, ${y}, ${z}] and ${scale}.`,
    );
  }
  return { count, width, flags, origin: [x, y, z] as Vec3, scale };
}

/** The points of one message, ready for `push`, with its flags. Throws `MALFORMED_FILE` on a bad one. */
export function decodeQuantized(
  message: ArrayBuffer | ArrayBufferView,
  options: {
    /** All that the message has, in order. @defaultValue `attribute0`, `attribute1`, … as they were sent */
    attributes?: readonly QuantizedAttribute[];
  } = {},
): PointChunk & { flags: number } {
  const given = checkObject('The options', options, ['attributes']);
  const view = viewOf(message);
  if (!view) throw invalid('The message', 'an ArrayBuffer or a view of one', message);
  const { count, width, flags, origin, scale } = readHeader(view);
  const attributes = checkAttributes(
    given.attributes ?? Array.from({ length: width }, (_, k) => ({ name: `attribute${k}` })),
  );
  if (attributes.length !== width && count > 0) {
    throw malformed(
      `A quantized message has ${width} attributes, but the attributes option lists ${attributes.length}. List the sender's, in its order.`,
    );
  }
  const get = (index: number) => view.getUint16(HEADER_BYTES + 2 * index, true);

  const positions = new Float64Array(3 * count);
  for (let i = 0; i < positions.length; i++) positions[i] = (get(i) / MAX_U16) * scale;
  const columns = attributes.map(({ name, range: [low, high] }, k) => {
    const column = low === 0 && high === MAX_U16 ? new Uint16Array(count) : new Float64Array(count);
    // Multiplied first, so that whole numbers come out whole.
    for (let i = 0; i < count; i++)
      column[i] = low + (get(3 * count + i * width + k) * (high - low)) / MAX_U16;
    return [name, column] as const;
  });
  return { positions, origin, attributes: Object.fromEntries(columns), flags };
}
