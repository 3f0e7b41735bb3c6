import * as drawing from '../lib/drawing.js';

const WEBGPU_TARGETS = [
  drawing.atLeast(3),
  { name: 'at most 16 bytes a point', isMet: ({ gpuBytesPerPoint }) => gpuBytesPerPoint <= 16 },
];

const NOTE =
  'GPU bytes a point are for position and colour, with block tables and spare room. They leave out the ' +
  'screen-sized buffers, which are measured with a cloud of one point and shown beside them.';

const columns = {
  ...drawing.TIME_COLUMNS,
  'GPU bytes a point': ({ gpuBytesPerPoint }) => gpuBytesPerPoint.toFixed(1),
  'GPU screen MB': ({ gpuScreenBytes }) => (gpuScreenBytes / 1e6).toFixed(1),
  ...drawing.AGREEMENT_COLUMNS,
};

async function run({ browser, ...settings }) {
  const { sides, gpuBytes, screenBytes, renderedPoints } = await browser.run('exact-frame.js', {
    ...drawing.SCENE,
    ...settings,
  });
  const { figures, pictures } = drawing.compareSides(sides);
  const gpuBytesPerPoint = (gpuBytes - screenBytes) / settings.points;
  return {
    figures: { ...figures, gpuBytesPerPoint, gpuScreenBytes: screenBytes },
    checks: [
      { name: 'draws every point', passed: renderedPoints === settings.points },
      ...drawing.samePicture(figures),
    ],
    pictures,
  };
}

export default drawing.BACKENDS.flatMap((backend) =>
  ['scan', 'shuffled'].map((order) => ({
    name: `exact-${backend}-${order}`,
    title: `An exact frame of the town: ${drawing.SCENE_TITLE}`,
    note: NOTE,
    points: 4_000_000,
    frames: 9,
    columns,
    targets: backend === 'webgpu' ? WEBGPU_TARGETS : [],
    run: (settings) => run({ ...settings, backend, order }),
  })),
);
