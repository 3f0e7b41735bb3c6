// gl-matrix on float64 arrays, for world coordinates pass through these.

import { mat4 } from 'gl-matrix';
import { boundsOfPositions, cornersOf, mapVec3, type Bounds, type Vec3 } from '../core/bounds.js';

/** 4 × 4, column-major. */
export type Matrix = number[];

export const identity = (): Matrix => mat4.identity([]) as Matrix;
export const multiply = (a: Matrix, b: Matrix): Matrix => mat4.multiply([], a, b) as Matrix;
export const invert = (m: Matrix): Matrix | null => mat4.invert([], m) as Matrix | null;
export const translation = (by: Vec3): Matrix => mat4.fromTranslation([], by) as Matrix;
export const scaling = (by: Vec3): Matrix => mat4.fromScaling([], by) as Matrix;

export const subtract = (a: Vec3, b: Vec3): Vec3 => mapVec3((axis) => a[axis] - b[axis]);
export const dot = (a: Vec3, b: Vec3): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const cross = (a: Vec3, b: Vec3): Vec3 =>
  mapVec3((axis) => a[(axis + 1) % 3] * b[(axis + 2) % 3] - a[(axis + 2) % 3] * b[(axis + 1) % 3]);
export const normalize = (v: Vec3): Vec3 => mapVec3((axis) => v[axis] / Math.hypot(...v));

/** The first three entries of a row. */
export const rowOf = (m: Matrix, row: number): Vec3 => [m[row], m[row + 4], m[row + 8]];

/** One component of `m` × (point, 1). */
export const applyRow = (m: Matrix, row: number, point: Vec3): number =>
  dot(rowOf(m, row), point) + m[row + 12];

export function transformPoint(m: Matrix | null, point: Vec3): Vec3 {
  return m ? mapVec3((row) => applyRow(m, row, point)) : point;
}

export function transformBounds(m: Matrix | null, bounds: Bounds | null): Bounds | null {
  if (!m || !bounds) return bounds;
  return boundsOfPositions(cornersOf(bounds).flatMap((corner) => transformPoint(m, corner)));
}

/** The most that a transform lengthens an axis. */
export function stretchOf(m: Matrix | null): number {
  return m ? Math.max(...[0, 4, 8].map((at) => Math.hypot(m[at], m[at + 1], m[at + 2]))) : 1;
}
