import { createEngine } from 'pointloom';
import { orbit } from 'pointloom/controls';

async function show() {
  const backend = new URLSearchParams(location.search).get('backend') ?? 'webgpu';
  const engine = await createEngine({ canvas: document.querySelector('canvas'), backend });
  const cloud = engine.load('/scan.laz');
  orbit(engine);
  await cloud.loaded;
  await engine.settle();
  return cloud.bounds;
}

window.shown = show();
