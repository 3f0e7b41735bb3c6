import { pathLengths } from 'pointloom/analysis';

const RAYS = 300_000;

/** A sphere of radius 1, as ASCII PLY with about this many triangles. */
function sphere(triangles) {
  const side = Math.round(Math.sqrt(triangles / 2));
  const [vertices, faces] = [[], []];
  for (let row = 0; row <= side; row++) {
    const radius = row % side && Math.sin((Math.PI * row) / side);
    for (let column = 0; column < side; column++) {
      const angle = (2 * Math.PI * column) / side;
      vertices.push(
        `${radius * Math.cos(angle)} ${radius * Math.sin(angle)} ${Math.cos((Math.PI * row) / side)}\n`,
      );
      const [a, b] = [column, (column + 1) % side].map((place) => row * side + place);
      if (row < side) faces.push(`4 ${a} ${b} ${b + side} ${a + side}\n`);
    }
  }
  const properties = ['x', 'y', 'z'].map((name) => `property double ${name}\n`).join('');
  const head = `ply\nformat ascii 1.0\nelement vertex ${vertices.length}\n${properties}element face ${faces.length}\nproperty list uchar int vertex_indices\nend_header\n`;
  return new Blob([head, vertices.join(''), faces.join('')]);
}

/** The first report of progress comes after the mesh is read and sorted, so the time from then on is that of rays alone. */
async function measure(triangles) {
  const reports = [];
  const onProgress = ({ fraction }) => reports.push({ fraction, timeMs: performance.now() });
  const { mean } = await pathLengths({ mesh: sphere(triangles) }, { rays: RAYS, zenith: 40, onProgress });
  const [first, last] = [reports[0], reports.at(-1)];
  return {
    mean,
    microseconds: (1000 * (last.timeMs - first.timeMs)) / ((last.fraction - first.fraction) * RAYS),
  };
}

export default {
  name: 'path-length',
  title: 'Rays through a mesh of a sphere, and through one with a hundredth of the triangles',
  points: 200_000,
  frames: 1,
  columns: {
    'µs a ray, small mesh': ({ small }) => small.microseconds.toFixed(2),
    'µs a ray, large mesh': ({ large }) => large.microseconds.toFixed(2),
  },
  targets: [
    {
      name: 'at most 4× the cost',
      isMet: ({ small, large }) => large.microseconds <= 4 * small.microseconds,
    },
  ],
  async run({ points }) {
    const [small, large] = [await measure(points / 100), await measure(points)];
    return {
      figures: { small, large },
      checks: [{ name: 'the mean is 4R / 3', passed: Math.abs(large.mean - 4 / 3) < 0.01 }],
    };
  },
};
