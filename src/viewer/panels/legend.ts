import type { Legend } from '../../index.js';
import { byId, element, swatch } from '../dom.js';
import { formatNumber } from '../format.js';
import type { Scene } from '../scene.js';
import { classesOf } from './classes.js';
import { labelOf } from './colour.js';

function rampOf(colors: string[], range: readonly number[]): HTMLElement[] {
  const bar = element('div', { className: 'ramp' });
  bar.style.background = `linear-gradient(to right, ${colors.join(', ')})`;
  const ends = range.map((end) => element('span', {}, formatNumber(end, 2)));
  return [bar, element('div', { className: 'ends' }, ...ends)];
}

/** What the colours mean, in a corner of the picture. */
export function mountLegend(scene: Scene): void {
  const card = byId('legend');
  const needsKey = ({ range, colorBy }: Legend) => range !== null || colorBy === 'classification';
  scene.onChange(() => {
    const clouds = scene.clouds.filter(({ visible }) => visible);
    const legend = clouds.map((cloud) => cloud.legend).find(needsKey);
    card.hidden = !legend;
    if (!legend) return;
    const key = legend.range
      ? rampOf(legend.colors, legend.range)
      : classesOf(clouds)
          .filter(({ visible }) => visible)
          .map(({ name, color }) => element('div', { className: 'row' }, swatch(color), name));
    card.replaceChildren(element('h2', {}, labelOf(legend.colorBy)), ...key);
  });
}
