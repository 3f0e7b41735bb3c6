// A pose takes a scan from the scanner's coordinates to the file's.

import { mapVec3, type Vec3 } from '../../../core/bounds.js';
import type { Element } from './xml.js';

export interface Pose {
  /** The rows of the matrix. */
  rotation: [Vec3, Vec3, Vec3];
  translation: Vec3;
}

/** Null for a scan that stays where it is. Either half of a pose may be missing. */
export function poseOf(scan: Element, context: { warn(message: string): void }): Pose | null {
  const pose = scan.child('pose');
  if (!pose) return null;
  const component = (part: string, name: string, fallback: number) => {
    const value = pose.child(part)?.child(name)?.value ?? fallback;
    if (!Number.isFinite(value)) throw pose.fault(`has a ${part} that is not finite`);
    return value;
  };
  const translation = mapVec3((axis) => component('translation', 'xyz'[axis], 0));
  const quaternion = [...'wxyz'].map((name) => component('rotation', name, name === 'w' ? 1 : 0));
  // One written with few digits is not quite of unit length, and would stretch the scan.
  const length = Math.hypot(...quaternion);
  if (length === 0) context.warn('The rotation of a scan is all zeros. It is taken as no rotation.');
  const [w, x, y, z] = length === 0 ? [1, 0, 0, 0] : quaternion.map((value) => value / length);
  if ([x, y, z, ...translation].every((value) => value === 0)) return null;
  return {
    rotation: [
      [1 - 2 * (y * y + z * z), 2 * (x * y - w * z), 2 * (x * z + w * y)],
      [2 * (x * y + w * z), 1 - 2 * (x * x + z * z), 2 * (y * z - w * x)],
      [2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)],
    ],
    translation,
  };
}

/** Moves x, y, z triples in place. */
export function applyPose(triples: Float64Array, { rotation, translation: [dx, dy, dz] }: Pose): void {
  const [[xx, xy, xz], [yx, yy, yz], [zx, zy, zz]] = rotation;
  for (let i = 0; i < triples.length; i += 3) {
    const x = triples[i];
    const y = triples[i + 1];
    const z = triples[i + 2];
    triples[i] = xx * x + xy * y + xz * z + dx;
    triples[i + 1] = yx * x + yy * y + yz * z + dy;
    triples[i + 2] = zx * x + zy * y + zz * z + dz;
  }
}
