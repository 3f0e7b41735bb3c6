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

export async function pointloomSide({ positions, colors, origin, camera }, settings) {
  const { backend, background, pointSize } = settings;
  const engine = await createEngine({
    canvas: addCanvas(settings),
    backend,
    background,
    edl: false,
    pixelRatio: 1,
  });
  const style = { colorBy: 'rgb', pointSize };
  const screenBytes = await gpuBytesOfOnePoint(engine, style);
  const stream = engine.createStream({ maxPoints: positions.length / 3, style });
  stream.push({ positions, colors, origin });
  await stream.flush();

  const toWorld = (point) => point.map((value, axis) => origin[axis] + value);
  engine.camera.set({ ...camera, position: toWorld(camera.position), target: toWorld(camera.target) });

  return {
    engine,
    screenBytes,
    adapter: engine.adapter.name + (engine.adapter.software ? ' (software)' : ''),
    draw: () => engine.render({ exact: true }),
    readPixels: () => engine.readPixels(),
  };
}
