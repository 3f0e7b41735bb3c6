import { comparePictures, decodePicture } from '../lib/pictures.js';
import { median } from '../lib/statistics.js';

/** No point of the town has the background's colour, so it tells drawn pixels from empty ones. */
const SCENE = { width: 1280, height: 720, pointSize: 2, background: [255, 0, 255, 255] };

// Short of 1, since GL snaps points to a subpixel grid, and depth ties break in another order.
const MIN_COVERAGE_AGREEMENT = 0.99;
const MIN_COLOR_AGREEMENT = 0.95;

const WEBGPU_TARGETS = [
  { name: 'at least 3× three.js', isMet: ({ speedup }) => speedup >= 3 },
  { name: 'at most 16 bytes a point', isMet: ({ gpuBytesPerPoint }) => gpuBytesPerPoint <= 16 },
];

const NOTE =
  'GPU bytes a point are for position and colour, with block tables and spare room. They leave out the ' +
  'screen-sized buffers, which are measured with a cloud of one point and shown beside them.';

const percent = (share) => `${(100 * share).toFixed(1)}%`;

const columns = {
  'Pointloom ms': ({ pointloomMs }) => pointloomMs.toFixed(1),
  'three.js ms': ({ threeMs }) => threeMs.toFixed(1),
  'Speed-up': ({ speedup }) => `${speedup.toFixed(2)}×`,
  'GPU bytes a point': ({ gpuBytesPerPoint }) => gpuBytesPerPoint.toFixed(1),
  'GPU screen MB': ({ gpuScreenBytes }) => (gpuScreenBytes / 1e6).toFixed(1),
  'Same coverage': ({ coverageAgreement }) => percent(coverageAgreement),
  'Same colour': ({ colorAgreement }) => percent(colorAgreement),
};

async function run({ browser, ...settings }) {
  const { pointloom, three } = await browser.run('exact-frame.js', { ...SCENE, ...settings });
  const pictures = { pointloom: decodePicture(pointloom.picture), three: decodePicture(three.picture) };
  const agreement = comparePictures(pictures.pointloom, pictures.three, SCENE.background);
  const pointloomMs = median(pointloom.timesMs);
  const threeMs = median(three.timesMs);
  return {
    figures: {
      pointloomMs,
      threeMs,
      speedup: threeMs / pointloomMs,
      gpuBytesPerPoint: (pointloom.gpuBytes - pointloom.screenBytes) / settings.points,
      gpuScreenBytes: pointloom.screenBytes,
      ...agreement,
      timesMs: { pointloom: pointloom.timesMs, three: three.timesMs },
      adapters: { [`Pointloom ${settings.backend}`]: pointloom.adapter, [three.name]: three.adapter },
    },
    checks: [
      { name: 'draws every point', passed: pointloom.renderedPoints === settings.points },
      { name: 'same coverage', passed: agreement.coverageAgreement >= MIN_COVERAGE_AGREEMENT },
      { name: 'same colours', passed: agreement.colorAgreement >= MIN_COLOR_AGREEMENT },
    ],
    pictures,
  };
}

export default ['webgpu', 'cpu'].flatMap((backend) =>
  ['scan', 'shuffled'].map((order) => ({
    name: `exact-${backend}-${order}`,
    title: `An exact frame of the town: ${SCENE.pointSize} px, ${SCENE.width} × ${SCENE.height}, no eye-dome lighting; medians`,
    note: NOTE,
    points: 4_000_000,
    frames: 9,
    columns,
    targets: backend === 'webgpu' ? WEBGPU_TARGETS : [],
    run: (settings) => run({ ...settings, backend, order }),
  })),
);
