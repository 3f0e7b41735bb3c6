import { race } from './measure.js';
import { pointloomSide } from './pointloom-side.js';
import { townScene } from './scene.js';
import { threeSide } from './three-side.js';

export default async function exactFrame(settings) {
  const scene = townScene(settings);
  const pointloom = await pointloomSide(scene, settings);
  const sides = await race([pointloom, threeSide(scene, settings)], settings.frames);
  const { gpuBytes, renderedPoints } = pointloom.engine.metrics.current;
  return { sides, gpuBytes, renderedPoints, screenBytes: pointloom.screenBytes };
}
