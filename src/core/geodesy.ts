import type { Vec3 } from './bounds.js';

/** WGS 84. */
const EQUATOR_RADIUS_METRES = 6_378_137;
const ECCENTRICITY_SQUARED = 0.00669437999014;

/** The metres in a degree of longitude, a degree of latitude and a unit of height. */
export function metresPerUnit(latitude: number): Vec3 {
  const radians = (Math.min(Math.abs(latitude), 89.99) * Math.PI) / 180;
  const flattened = 1 - ECCENTRICITY_SQUARED * Math.sin(radians) ** 2;
  const across = ((EQUATOR_RADIUS_METRES / Math.sqrt(flattened)) * Math.PI) / 180;
  return [across * Math.cos(radians), (across * (1 - ECCENTRICITY_SQUARED)) / flattened, 1];
}
