import type { PickedPoint, Vec3 } from '../../index.js';
import { byId, closeButton, element, facts } from '../dom.js';
import { formatNumber } from '../format.js';
import { showError } from '../messages.js';
import type { Scene } from '../scene.js';
import { labelOf } from './colour.js';

const CLICK_SLOP_PIXELS = 4;

function rowsOf({ cloud, position, color, attributes }: PickedPoint, unitScale: Vec3): [string, string][] {
  const axes = unitScale[1] === 1 ? ['X', 'Y', 'Z'] : ['Longitude', 'Latitude', 'Height'];
  // Eight places of a degree are about a millimetre.
  const rows = axes.map((name, axis): [string, string] => [
    name,
    position[axis].toFixed(unitScale[axis] === 1 ? 3 : 8),
  ]);
  if (color) rows.push(['Colour', color.join(', ')]);
  for (const [name, value] of Object.entries(attributes)) {
    const named = name === 'classification' && cloud.legend.classes.find(({ code }) => code === value);
    rows.push([labelOf(name), named ? `${named.name} (${value})` : formatNumber(value, 6)]);
  }
  return rows;
}

/** A click shows the point under it, with every attribute, and rings it in the picture. */
export function mountPicked(scene: Scene, canvas: HTMLCanvasElement): void {
  const { engine } = scene;
  const card = byId('picked');
  const marker = element('div', { id: 'marker', hidden: true });
  canvas.after(marker);
  let picked: PickedPoint | null = null;

  function placeMarker(): void {
    const place = picked && engine.camera.project(picked.position);
    marker.hidden = !place;
    if (place) Object.assign(marker.style, { left: `${place[0]}px`, top: `${place[1]}px` });
  }

  function show(point: PickedPoint | null): void {
    const layer = scene.layerOf(point?.cloud);
    picked = layer ? point : null;
    card.hidden = !picked;
    placeMarker();
    if (!picked || !layer) return;
    const close = closeButton('Close', () => show(null));
    card.replaceChildren(
      element('h2', {}, layer.name),
      close,
      facts(rowsOf(picked, engine.camera.unitScale)),
    );
  }

  let pressed = { x: 0, y: 0 };
  canvas.addEventListener('pointerdown', ({ x, y }) => (pressed = { x, y }));
  canvas.addEventListener('click', ({ x, y, offsetX, offsetY, detail }) => {
    // The second click of a double click moves the camera, and would pick from the old view.
    if (detail > 1 || Math.hypot(x - pressed.x, y - pressed.y) > CLICK_SLOP_PIXELS) return;
    engine.pick(offsetX, offsetY).then(show, showError);
  });
  addEventListener('keydown', ({ key }) => key === 'Escape' && show(null));
  engine.on('frame', placeMarker);
  scene.onChange(() => {
    if (picked && !scene.layerOf(picked.cloud)?.cloud.visible) show(null);
  });
}
