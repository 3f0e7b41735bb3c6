import { encodePicture, timeInTurns } from './measure.js';
import { pointloomSide } from './pointloom-side.js';
import { townScene } from './scene.js';
import { threeSide } from './three-side.js';

export default async function exactFrame(settings) {
  const scene = townScene(settings);
  const sides = [await pointloomSide(scene, settings), threeSide(scene, settings)];
  const timesMs = await timeInTurns(sides, settings.frames);
  const { engine, screenBytes } = sides[0];
  const { gpuBytes, renderedPoints } = engine.metrics.current;

  const [pointloom, three] = await Promise.all(
    sides.map(async ({ name, adapter, readPixels }, index) => ({
      name,
      adapter,
      timesMs: timesMs[index],
      picture: await encodePicture(await readPixels()),
    })),
  );
  return { pointloom: { ...pointloom, gpuBytes, screenBytes, renderedPoints }, three };
}
