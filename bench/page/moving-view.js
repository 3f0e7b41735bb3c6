import { race } from './measure.js';
import { pointloomSide } from './pointloom-side.js';
import { orbited, townScene } from './scene.js';
import { threeSide } from './three-side.js';

const DEGREES_A_FRAME = 2;

export default async function movingView(settings) {
  const scene = townScene(settings);
  const pointloom = await pointloomSide(scene, settings);
  const { engine } = pointloom;
  let mostRendered = 0;
  engine.on('frame', ({ renderedPoints }) => (mostRendered = Math.max(mostRendered, renderedPoints)));

  const moving = [{ ...pointloom, draw: () => engine.render() }, threeSide(scene, settings)].map((side) => ({
    ...side,
    draw(frame) {
      side.moveTo(orbited(scene.camera, DEGREES_A_FRAME * frame));
      return side.draw();
    },
  }));
  return { sides: await race(moving, settings.frames), mostRendered };
}
