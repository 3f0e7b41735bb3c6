// A 32-beam spinning lidar on a car that circles a square. Metres and radians, with z up.

export const SECTORS_A_SECOND = 20;
const SECTORS_A_TURN = 4;
const FIRINGS_A_SECTOR = 256;
const BEAMS = 32;
const [LOWEST_BEAM, HIGHEST_BEAM] = [-0.4, 0.3];
const MAX_RANGE = 70;
const [ROAD_RADIUS, SPEED, SENSOR_HEIGHT] = [16, 5, 2];

const box = (x, y, width, depth, height, albedo) => ({
  min: [x - width / 2, y - depth / 2, 0],
  max: [x + width / 2, y + depth / 2, height],
  albedo,
});
const around = (count, radius, make) =>
  Array.from({ length: count }, (_, i) => {
    const angle = (2 * Math.PI * (i + 0.5)) / count;
    return make(radius * Math.cos(angle), radius * Math.sin(angle), i);
  });

const BOXES = [
  box(0, 0, 6, 6, 1, 0.8),
  box(0, 0, 1.5, 1.5, 6, 0.9),
  ...around(12, 36, (x, y, i) => box(x, y, 11, 11, 5 + ((i * 5) % 7), 0.6)),
  ...around(7, 23, (x, y) => box(x, y, 4.2, 1.8, 1.5, 1)),
  ...around(16, 11, (x, y) => box(x, y, 0.3, 0.3, 4, 0.9)),
];

/** The distance along the ray to the box; Infinity if it misses. */
function distanceTo({ min, max }, from, along) {
  let enters = 0;
  let leaves = Infinity;
  for (let axis = 0; axis < 3; axis++) {
    const a = (min[axis] - from[axis]) / along[axis];
    const b = (max[axis] - from[axis]) / along[axis];
    enters = Math.max(enters, Math.min(a, b));
    leaves = Math.min(leaves, Math.max(a, b));
  }
  return enters <= leaves ? enters : Infinity;
}

function groundAlbedo(x, y) {
  const offCentre = Math.abs(Math.hypot(x, y) - ROAD_RADIUS);
  return offCentre < 0.15 ? 1 : offCentre < 3.5 ? 0.1 : 0.3;
}

function cast(from, along) {
  let range = along[2] < 0 ? -from[2] / along[2] : Infinity;
  let albedo = groundAlbedo(from[0] + range * along[0], from[1] + range * along[1]);
  for (const candidate of BOXES) {
    const distance = distanceTo(candidate, from, along);
    if (distance < range) [range, albedo] = [distance, candidate.albedo];
  }
  return { range, albedo };
}

const direction = (azimuth, elevation) => [
  Math.cos(azimuth) * Math.cos(elevation),
  Math.sin(azimuth) * Math.cos(elevation),
  Math.sin(elevation),
];

/** The returns of one part of a turn, in the sensor's own frame, and where the sensor was. */
export function scan(sector) {
  const bearing = ((sector / SECTORS_A_SECOND) * SPEED) / ROAD_RADIUS;
  const heading = bearing + Math.PI / 2;
  const position = [ROAD_RADIUS * Math.cos(bearing), ROAD_RADIUS * Math.sin(bearing), SENSOR_HEIGHT];
  const [positions, intensity] = [[], []];
  for (let firing = 0; firing < FIRINGS_A_SECTOR; firing++) {
    const azimuth = (2 * Math.PI * (sector + firing / FIRINGS_A_SECTOR)) / SECTORS_A_TURN;
    for (let beam = 0; beam < BEAMS; beam++) {
      const elevation = LOWEST_BEAM + ((HIGHEST_BEAM - LOWEST_BEAM) * beam) / (BEAMS - 1);
      const { range, albedo } = cast(position, direction(heading + azimuth, elevation));
      if (range > MAX_RANGE) continue;
      positions.push(...direction(azimuth, elevation).map((part) => part * range));
      intensity.push(albedo * (1 - range / (2 * MAX_RANGE)));
    }
  }
  return {
    points: {
      positions: new Float32Array(positions),
      attributes: { intensity: new Float32Array(intensity) },
    },
    pose: { position, orientation: [0, 0, Math.sin(heading / 2), Math.cos(heading / 2)] },
  };
}
