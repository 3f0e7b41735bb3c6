import { byId, checkbox, element, field, select } from '../dom.js';
import type { Scene } from '../scene.js';

const SIZE_MODES = { adaptive: 'Adaptive', pixels: 'Pixels', world: 'World units' };
const SHAPES = { square: 'Square', round: 'Round' };

const PIXEL_LIMITS = { min: '1', max: '64', step: '1' };
const WORLD_LIMITS = { min: '0.001', max: '10000', step: 'any' };

/** Size, shape and lighting. */
export function mountPoints(scene: Scene): void {
  const size = element('input', { type: 'number', name: 'pointSize', required: true, ...PIXEL_LIMITS });
  size.valueAsNumber = scene.style.pointSize ?? 2;
  size.oninput = () => {
    if (size.checkValidity()) scene.setStyle({ pointSize: size.valueAsNumber });
  };

  // Two pixels and two metres are far apart, so each unit keeps a size of its own.
  let sizeInOtherUnit = 0.2;
  const sizeModes = select('sizeMode', SIZE_MODES, (sizeMode) => {
    let { pointSize = 2 } = scene.style;
    if ((sizeMode === 'world') !== (scene.style.sizeMode === 'world')) {
      [pointSize, sizeInOtherUnit] = [sizeInOtherUnit, pointSize];
    }
    Object.assign(size, sizeMode === 'world' ? WORLD_LIMITS : PIXEL_LIMITS, { value: pointSize });
    scene.setStyle({ sizeMode, pointSize });
  });

  byId('points').append(
    field('Size mode', sizeModes),
    field('Size', size),
    field(
      'Shape',
      select('shape', SHAPES, (shape) => scene.setStyle({ shape })),
    ),
    field(
      'Eye-dome',
      checkbox('edl', true, (edl) => scene.engine.configure({ edl })),
    ),
  );
}
