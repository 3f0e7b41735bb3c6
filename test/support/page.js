import { onTestFinished } from 'vitest';
import { commands } from 'vitest/browser';

/** A canvas in the page until the test ends. */
export function addCanvas(css) {
  const canvas = document.createElement('canvas');
  canvas.id = `canvas-${crypto.randomUUID()}`;
  canvas.style.cssText = `position: fixed; left: 0; top: 0; ${css}`;
  document.body.append(canvas);
  onTestFinished(() => canvas.remove());
  return canvas;
}

export async function animationFrames(count) {
  for (let i = 0; i < count; i++) await new Promise(requestAnimationFrame);
}

export function pixelsOf(bitmap) {
  const context = new OffscreenCanvas(bitmap.width, bitmap.height).getContext('2d');
  context.drawImage(bitmap, 0, 0);
  return context.getImageData(0, 0, bitmap.width, bitmap.height);
}

/** What a user sees of an element with an id: a screenshot, and not what the page says it drew. */
export async function screenshot(element) {
  const png = await commands.captureElement(`#${element.id}`);
  const reply = await fetch(`data:image/png;base64,${png}`);
  return pixelsOf(await createImageBitmap(await reply.blob()));
}
