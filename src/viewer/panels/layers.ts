import type { Cloud } from '../../index.js';
import { byId, checkbox, closeButton, element } from '../dom.js';
import { formatCount } from '../format.js';
import type { Layer, Scene } from '../scene.js';

/** A stream, unlike a file, has no `info`, and is ready before its first points arrive. */
function isLoading({ status, info, stats }: Cloud): boolean {
  return status === 'loading' || (status === 'ready' && !info && stats.totalPoints === 0);
}

function summaryOf(cloud: Cloud): string {
  const { totalPoints } = cloud.stats;
  const points = `${formatCount(totalPoints)} ${totalPoints === 1 ? 'point' : 'points'}`;
  if (isLoading(cloud)) return totalPoints > 0 ? `Loading: ${points}` : 'Loading…';
  if (cloud.status !== 'ready') return `${points}, incomplete`;
  // A tree holds only what the view needs, and a tileset does not say how many points it has.
  const inFile = cloud.info ? cloud.info.pointCount : totalPoints;
  if (inFile === null) return `${points} loaded`;
  return inFile > totalPoints
    ? `${formatCount(totalPoints)} of ${formatCount(inFile)} points loaded`
    : points;
}

function createRow(scene: Scene, layer: Layer) {
  const { name, cloud } = layer;
  const shown = checkbox('visible', cloud.visible, (visible) => {
    cloud.visible = visible;
    scene.changed();
  });
  shown.ariaLabel = `Show ${name}`;
  const summary = element('small');
  const progress = element('progress', { ariaLabel: `Loading ${name}` });
  const close = closeButton(`Close ${name}`, () => scene.remove(layer));
  const item = element('li', {}, shown, element('span', { title: name }, name), close, summary, progress);
  function update(): void {
    summary.textContent = summaryOf(cloud);
    progress.hidden = !isLoading(cloud);
    if (cloud.info && cloud.progress > 0) progress.value = cloud.progress;
  }
  return { item, update };
}

/** Lists the open clouds, each with its progress. */
export function mountLayers(scene: Scene): void {
  const rows = new Map<Layer, ReturnType<typeof createRow>>();
  scene.onChange(() => {
    for (const [layer, { item }] of rows) {
      if (scene.layers.includes(layer)) continue;
      item.remove();
      rows.delete(layer);
    }
    for (const layer of scene.layers) {
      const row = rows.get(layer) ?? createRow(scene, layer);
      if (!rows.has(layer)) byId('layers').append(row.item);
      rows.set(layer, row);
      row.update();
    }
    document.title = scene.layers.length > 0 ? `${scene.layers[0].name} · Pointloom` : 'Pointloom';
  });
}
