import { orbit } from '../controls/index.js';
import { createEngine, type Backend } from '../index.js';
import { byId } from './dom.js';
import { initialInputs, mountFileInputs } from './inputs.js';
import { showError } from './messages.js';
import { mountCamera } from './panels/camera.js';
import { mountClasses } from './panels/classes.js';
import { mountColour } from './panels/colour.js';
import { mountLayers } from './panels/layers.js';
import { mountMetrics } from './panels/metrics.js';
import { mountPicked } from './panels/picked.js';
import { mountPoints } from './panels/points.js';
import { Scene } from './scene.js';
import { showTown } from './town.js';

const PANELS = [mountLayers, mountColour, mountPoints, mountCamera, mountClasses, mountMetrics, mountPicked];

async function main(): Promise<void> {
  const query = new URLSearchParams(location.search);
  const canvas = byId<HTMLCanvasElement>('view');
  // The engine checks the name, and lists the right ones in its error.
  const engine = await createEngine({ canvas, backend: (query.get('backend') || 'auto') as Backend });
  const scene = new Scene(engine);
  for (const mount of PANELS) mount(scene, canvas);
  mountFileInputs(scene);
  orbit(engine);
  engine.start();
  for (const name of ['pointerdown', 'wheel']) {
    canvas.addEventListener(name, () => (byId('hint').hidden = true), { once: true, passive: true });
  }

  const inputs = await initialInputs(query);
  if (inputs.length > 0) scene.open(inputs, 'add', query.get('columns')?.split(','));
  else if (scene.layers.length === 0) await showTown(scene);
}

main().catch(showError);
