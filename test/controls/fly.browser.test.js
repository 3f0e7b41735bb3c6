import { expect, onTestFinished, test, vi } from 'vitest';
import { fly } from '../../src/controls/index.js';
import { createEngine } from '../../src/index.js';

async function setUp() {
  const canvas = document.body.appendChild(
    Object.assign(document.createElement('canvas'), { width: 100, height: 100 }),
  );
  const engine = await createEngine({ canvas, backend: 'cpu' });
  onTestFinished(() => (engine.dispose(), canvas.remove()));
  engine.camera.set({ position: [0, 0, 5], target: [0, 10, 5], fov: 90 });
  const key = (type, code) => canvas.dispatchEvent(new KeyboardEvent(type, { code }));
  const pointer = (type, clientX, clientY) =>
    canvas.dispatchEvent(new PointerEvent(type, { clientX, clientY }));
  return { canvas, camera: engine.camera, controls: fly(engine, { speed: 50 }), key, pointer };
}

test('keys move the camera while they are held, and until the focus leaves', async () => {
  const { canvas, camera, key } = await setUp();
  for (const code of ['KeyW', 'KeyD']) key('keydown', code);
  await vi.waitUntil(() => camera.get().position[1] > 1);
  canvas.dispatchEvent(new Event('blur'));
  const { position, target } = camera.get();
  expect(position).toEqual([expect.closeTo(position[1]), position[1], 5]);
  expect(target[1] - position[1]).toBeCloseTo(10);
  await new Promise((resume) => setTimeout(resume, 60));
  expect(camera.get().position).toEqual(position);
});

test('a drag carries the scene with it, and leaves the eye in place', async () => {
  const { canvas, camera, controls, pointer } = await setUp();
  pointer('pointerdown', 0, 0);
  pointer('pointermove', 100, 50);
  expect(camera.get().position).toEqual([0, 0, 5]);
  expect(camera.get().target).toEqual(
    [-10 * Math.SQRT1_2, 0, 5 + 10 * Math.SQRT1_2].map((value) => expect.closeTo(value)),
  );
  controls.dispose();
  expect([canvas.hasAttribute('tabindex'), canvas.style.touchAction]).toEqual([false, '']);
});
