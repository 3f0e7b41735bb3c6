import type { Cloud, Legend } from '../../index.js';
import { byId, checkbox, element, swatch } from '../dom.js';
import type { Scene } from '../scene.js';

export function classesOf(clouds: readonly Cloud[]): Legend['classes'] {
  const present = clouds.flatMap(({ legend }) => legend.classes);
  return [...new Map(present.map((entry) => [entry.code, entry])).values()].sort((a, b) => a.code - b.code);
}

/** A switch for each class that the open clouds hold. */
export function mountClasses(scene: Scene): void {
  const list = byId('classes');
  let listed = '';
  scene.onChange(() => {
    const classes = classesOf(scene.clouds);
    list.parentElement?.toggleAttribute('hidden', classes.length === 0);

    // Rebuilding the same rows would take the keyboard's focus away.
    const codes = classes.map(({ code }) => code).join();
    if (codes !== listed) {
      listed = codes;
      const rows = classes.map(({ code, name, color }) => {
        const box = checkbox(`class-${code}`, true, (visible) => {
          scene.setStyle({ classes: { ...scene.style.classes, [code]: { visible } } });
        });
        return element(
          'label',
          { className: 'row' },
          box,
          swatch(color),
          name,
          element('small', {}, String(code)),
        );
      });
      list.replaceChildren(...rows);
    }
    list.querySelectorAll('input').forEach((box, row) => (box.checked = classes[row].visible));
  });
}
