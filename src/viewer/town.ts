import type { PointChunk } from '../index.js';
import type { Scene } from './scene.js';

function generate(points: number): Promise<PointChunk> {
  const worker = new Worker(new URL('./town.worker.ts', import.meta.url), { type: 'module' });
  return new Promise<PointChunk>((resolve, reject) => {
    worker.onmessage = ({ data }: MessageEvent<PointChunk>) => resolve(data);
    worker.onerror = () => reject(new Error('The sample town could not be made. Open a file instead.'));
    worker.postMessage(points);
  }).finally(() => worker.terminate());
}

/** Shows the generated town: a smaller one where no graphics card draws it. */
export async function showTown(scene: Scene): Promise<void> {
  const { engine } = scene;
  const points = engine.backend === 'cpu' || engine.adapter.software ? 2_000_000 : 5_000_000;
  const cloud = engine.createStream({ maxPoints: points, style: scene.style });
  scene.add({ name: 'Sample town', cloud });
  const town = await generate(points);
  // A file that was opened in the meantime has taken the town's place.
  if (!scene.layerOf(cloud)) return;
  cloud.push(town);
  await cloud.flush();
  scene.changed();
}
