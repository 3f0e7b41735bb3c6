import { byId, checkbox, element } from '../dom.js';
import type { Scene } from '../scene.js';

/** A switch for each class that the open clouds hold. */
export function mountClasses(scene: Scene): void {
  const list = byId('classes');
  let listed = '';
  scene.onChange(() => {
    const present = scene.clouds.flatMap(({ legend }) => legend.classes);
    const classes = [...new Map(present.map((entry) => [entry.code, entry])).values()];
    classes.sort((a, b) => a.code - b.code);
    list.parentElement?.toggleAttribute('hidden', classes.length === 0);

    // Rebuilding the same rows would take the keyboard's focus away.
    const codes = classes.map(({ code }) => code).join();
    if (codes !== listed) {
      listed = codes;
      const rows = classes.map(({ code, name, color }) => {
        const box = checkbox(`class-${code}`, true, (visible) => {
          scene.setStyle({ classes: { ...scene.style.classes, [code]: { visible } } });
        });
        const swatch = element('span', { className: 'swatch' });
        swatch.style.background = color;
        return element('label', { className: 'row' }, box, swatch, name, element('small', {}, String(code)));
      });
      list.replaceChildren(...rows);
    }
    list.querySelectorAll('input').forEach((box, row) => (box.checked = classes[row].visible));
  });
}
