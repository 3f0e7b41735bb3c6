import { alongFrame, frameAround } from '../../core/geodesy.js';
import type { Camera, Vec3 } from '../../index.js';
import { byId, element, field, select } from '../dom.js';
import type { Scene } from '../scene.js';

const PROJECTIONS = { perspective: 'Perspective', orthographic: 'Orthographic' };

/** East, north and up from the target to the eye. The top view leans a hair south, so that up stays the axis to orbit. */
const VIEWS: Record<string, Vec3> = { Top: [0, -1e-3, 1], Front: [0, -1, 0], Side: [1, 0, 0] };

/** Switches projection and keeps the size of what lies at the target. */
function setProjection(camera: Camera, projection: keyof typeof PROJECTIONS): void {
  const { position, target, fov, orthoHeight } = camera.get();
  const heightPerDistance = 2 * Math.tan((fov * Math.PI) / 360);
  const distance = Math.hypot(
    ...position.map((value, axis) => (value - target[axis]) * camera.unitScale[axis]),
  );
  if (projection === 'orthographic') {
    camera.set({ orthoHeight: distance * heightPerDistance });
  } else if (orthoHeight !== null) {
    const stretch = orthoHeight / heightPerDistance / distance;
    const [x, y, z] = position.map((value, axis) => target[axis] + (value - target[axis]) * stretch);
    camera.set({ position: [x, y, z], orthoHeight: null });
  }
}

function lookFrom(camera: Camera, direction: Vec3): void {
  const away = alongFrame(frameAround(camera.get().up), direction);
  const [x, y, z] = away.map((value, axis) => value / camera.unitScale[axis]);
  camera.set({ position: [x, y, z], target: [0, 0, 0] });
  camera.fit();
}

export function mountCamera({ engine: { camera } }: Scene): void {
  const button = (name: string, onclick: () => void) =>
    element('button', { type: 'button', name, onclick }, name);
  const views = Object.entries(VIEWS).map(([name, from]) => button(name, () => lookFrom(camera, from)));
  byId('camera').append(
    field(
      'Projection',
      select('projection', PROJECTIONS, (choice) => setProjection(camera, choice)),
    ),
    element(
      'div',
      { className: 'row' },
      button('Fit', () => camera.fit()),
      ...views,
    ),
  );
}
