import { generateTown } from 'town';

/** Fisher and Yates's shuffle with a fixed seed, so that every run gets the same order. */
function shuffle(columns, count) {
  let state = 1;
  for (let i = count - 1; i > 0; i--) {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    const j = Math.floor((state / 2 ** 32) * (i + 1));
    for (const column of columns) {
      for (let k = 0; k < 3; k++) {
        const value = column[3 * i + k];
        column[3 * i + k] = column[3 * j + k];
        column[3 * j + k] = value;
      }
    }
  }
}

function boundsOf(positions) {
  const min = [Infinity, Infinity, Infinity];
  const max = [-Infinity, -Infinity, -Infinity];
  for (let i = 0; i < positions.length; i++) {
    min[i % 3] = Math.min(min[i % 3], positions[i]);
    max[i % 3] = Math.max(max[i % 3], positions[i]);
  }
  return { min, max };
}

/** The town's positions and colours, and a camera, relative to `origin`, that sees all of it: nothing is culled. */
export function townScene({ points, order }) {
  const town = generateTown({ points });
  const positions = Float32Array.from(town.positions);
  const { colors, origin } = town;
  if (order === 'shuffled') shuffle([positions, colors], points);

  const { min, max } = boundsOf(positions);
  const radius = Math.hypot(...max.map((value, axis) => value - min[axis])) / 2;
  const target = [0, -0.12, 0].map((offset, axis) => (min[axis] + max[axis]) / 2 + offset * radius);
  const position = [0, -1.2, 1.2].map((offset, axis) => target[axis] + offset * radius);
  return {
    positions,
    colors,
    origin,
    camera: { position, target, fov: 50, near: radius / 2, far: 3 * radius },
  };
}
