import { expect, onTestFinished, test } from 'vitest';
import { annotate } from '../../src/tools/index.js';
import { testEngine } from '../support/engine.js';
import { expectClose } from '../support/pictures.js';
import { HEIGHT, onScreen, PLAN_VIEW, WIDTH } from '../support/points.js';

test('a label follows the camera, keeps its text as text, and goes with the engine', async () => {
  const parent = document.body.appendChild(document.createElement('div'));
  onTestFinished(() => parent.remove());
  const canvas = parent.appendChild(document.createElement('canvas'));
  canvas.style.cssText = `width: ${WIDTH}px; height: ${HEIGHT}px; margin: 60px`;
  const engine = await testEngine('cpu', { canvas });
  engine.camera.set(PLAN_VIEW);
  const label = annotate(engine, { position: onScreen(20, 30), text: '<b>A</b>' });
  const foot = () => {
    const [box, picture] = [label.element, canvas].map((element) => element.getBoundingClientRect());
    return [box.left + box.width / 2 - picture.left, box.bottom + 8 - picture.top];
  };
  expect(label.element.innerHTML).toBe('&lt;b&gt;A&lt;/b&gt;');
  expectClose(foot(), [20, 30], 0.1);

  engine.camera.set({ position: [5, 0, 100], target: [5, 0, 0] });
  await engine.render();
  expectClose(foot(), [15, 30], 0.1);

  label.set({ position: onScreen(-50, 30), text: '<i>' });
  expect([label.element.checkVisibility(), label.element.textContent]).toEqual([false, '<i>']);
  engine.dispose();
  expect([...parent.children]).toEqual([canvas]);
});
