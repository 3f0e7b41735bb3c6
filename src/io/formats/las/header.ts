// The public header block of LAS 1.0 to 1.5 (ASPRS LAS specification, section 2.4).

import { mapVec3, type Bounds, type Vec3 } from '../../../core/bounds.js';
import { PointloomError } from '../../../core/errors.js';
import { viewOf } from '../../bytes/source.js';
import { POINT_FORMATS } from './point-formats.js';

export interface Header {
  headerBytes: number;
  pointOffset: number;
  vlrCount: number;
  evlrOffset: number;
  evlrCount: number;
  /** Where the header places something after the points; else Infinity. */
  pointEnd: number;
  pointFormat: number;
  compressed: boolean;
  recordBytes: number;
  pointCount: number;
  scale: Vec3;
  offset: Vec3;
  bounds: Bounds | null;
  fileSourceId: number;
  /** Whether GPS times are adjusted standard time, and not seconds of the week. */
  hasAdjustedTime: boolean;
  /** The day counts from 1. Both are 0 where they were not filled in. */
  created: { day: number; year: number };
}

/** GPS times that are not adjusted standard time run up to this. */
export const WEEK_SECONDS = 604_800;

/** LAS 1.5 adds only fields about time after these. */
export const HEADER_BYTES_1_4 = 375;
const HEADER_BYTES_1_3 = 235;
const HEADER_BYTES_1_0 = 227;

export function malformed(name: string, fault: string): PointloomError {
  const remedy = 'Copy or download it again as a binary file, or export it again.';
  return new PointloomError('MALFORMED_FILE', `${name} is damaged: ${fault}. ${remedy}`);
}

/** Rounded above 2^53, far past any true offset or count. */
export function getUint64(view: DataView, at: number): number {
  return Number(view.getBigUint64(at, true));
}

function readBounds(view: DataView): Bounds | null {
  const max = mapVec3((axis) => view.getFloat64(179 + 16 * axis, true));
  const min = mapVec3((axis) => view.getFloat64(187 + 16 * axis, true));
  return min.every((low, axis) => Number.isFinite(max[axis] - low) && low <= max[axis]) ? { min, max } : null;
}

function checkHeader(header: Header, name: string): Header {
  const { headerBytes, pointOffset, pointFormat, recordBytes, scale, offset } = header;
  if (headerBytes < HEADER_BYTES_1_0)
    throw malformed(name, `its header claims to be ${headerBytes} bytes long`);
  if (pointOffset < headerBytes)
    throw malformed(name, `its points start at byte ${pointOffset}, in the header`);
  if (pointFormat >= POINT_FORMATS.length) {
    throw malformed(name, `its point format is ${pointFormat}, and LAS has only 0 to 10`);
  }
  const needed = POINT_FORMATS[pointFormat].bytes;
  if (recordBytes < needed) {
    throw malformed(
      name,
      `its records are ${recordBytes} bytes, and point format ${pointFormat} needs ${needed}`,
    );
  }
  const farthest = mapVec3((axis) => Math.abs(scale[axis]) * 2 ** 31 + Math.abs(offset[axis]));
  if (!farthest.every(Number.isFinite) || scale.includes(0)) {
    throw malformed(name, `its scale is ${scale.join(', ')} and its offset ${offset.join(', ')}`);
  }
  return header;
}

export function parseHeader(bytes: Uint8Array, name: string): Header {
  if (String.fromCharCode(...bytes.subarray(0, 4)) !== 'LASF') {
    throw malformed(name, 'it does not start with "LASF", as every LAS and LAZ file does');
  }
  if (bytes.length < HEADER_BYTES_1_0) throw malformed(name, 'it ends inside its header');
  const [major, minor] = bytes.subarray(24, 26);
  if (major > 2 || major === 0) throw malformed(name, `its version reads ${major}.${minor}`);
  if (major !== 1 || minor > 5) {
    const message = `${name} is LAS ${major}.${minor}, and only 1.0 to 1.5 can be read. Export it as LAS 1.4.`;
    throw new PointloomError('UNSUPPORTED_FORMAT', message);
  }

  const view = viewOf(bytes);
  const headerBytes = view.getUint16(94, true);
  if (bytes.length < Math.min(headerBytes, HEADER_BYTES_1_4))
    throw malformed(name, 'it ends inside its header');
  const pointOffset = view.getUint32(96, true);
  const is14 = minor >= 4 && headerBytes >= HEADER_BYTES_1_4;
  const evlrCount = is14 ? view.getUint32(243, true) : 0;
  const evlrOffset = evlrCount > 0 ? getUint64(view, 235) : 0;
  const holdsWaveforms = minor >= 3 && headerBytes >= HEADER_BYTES_1_3 && (bytes[6] & 2) !== 0;
  const followers = [evlrOffset, holdsWaveforms ? getUint64(view, 227) : 0];
  const pointCount = (is14 && getUint64(view, 247)) || view.getUint32(107, true);

  const header: Header = {
    headerBytes,
    pointOffset,
    vlrCount: view.getUint32(100, true),
    evlrOffset,
    evlrCount,
    pointEnd: Math.min(...followers.filter((at) => at > pointOffset || (at === pointOffset && !pointCount))),
    pointFormat: bytes[104] & 0x3f,
    compressed: bytes[104] >= 128,
    recordBytes: view.getUint16(105, true),
    pointCount,
    scale: mapVec3((axis) => view.getFloat64(131 + 8 * axis, true)),
    offset: mapVec3((axis) => view.getFloat64(155 + 8 * axis, true)),
    bounds: pointCount > 0 ? readBounds(view) : null,
    fileSourceId: view.getUint16(4, true),
    hasAdjustedTime: minor >= 2 && (bytes[6] & 1) !== 0,
    created: { day: view.getUint16(90, true), year: view.getUint16(92, true) },
  };
  return checkHeader(header, name);
}
