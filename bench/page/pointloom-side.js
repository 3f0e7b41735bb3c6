import { createEngine } from 'pointloom';
import { addCanvas } from './measure.js';

/** What the engine holds however few the points are: its screen-sized buffers. */
async function gpuBytesOfOnePoint(engine, style) {
  const stream = engine.createStream({ maxPoints: 1, style });
  stream.push({ positions: new Float32Array(3), colors: new Uint8Array(3) });
  await stream.flush();
  await engine.render({ exact: true });
  const { gpuBytes } = engine.metrics.current;
  stream.dispose();
  return gpuBytes;
}

export const describeAdapter = ({ adapter }) => adapter.name + (adapter.software ? ' (software)' : '');

export async function pointloomSide({ positions, colors, origin, camera }, settings) {
  const { backend, background, pointSize, pointBudget, startEmpty } = settings;
  const engine = await createEngine({
    canvas: addCanvas(settings),
    backend,
    background,
    edl: false,
    pixelRatio: 1,
    ...(pointBudget && { mode: 'custom', constraints: { pointBudget }, adaptiveBudget: false }),
  });
  const style = { colorBy: 'rgb', pointSize };
  const screenBytes = await gpuBytesOfOnePoint(engine, style);
  const stream = engine.createStream({ maxPoints: positions.length / 3, style });

  function push({ positions, colors }) {
    stream.push({ positions, colors, origin });
    return stream.flush();
  }

  function moveTo(view) {
    const toWorld = (point) => point.map((value, axis) => origin[axis] + value);
    engine.camera.set({ ...view, position: toWorld(view.position), target: toWorld(view.target) });
  }

  if (!startEmpty) await push({ positions, colors });
  moveTo(camera);
  return {
    name: `Pointloom ${backend}`,
    adapter: describeAdapter(engine),
    engine,
    screenBytes,
    push,
    moveTo,
    draw: () => engine.render({ exact: true }),
    readPixels: () => engine.readPixels(),
  };
}
