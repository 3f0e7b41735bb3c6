const WARM_UP_FRAMES = 2;

const animationFrame = () => new Promise(requestAnimationFrame);

export function addCanvas({ width, height }) {
  const canvas = Object.assign(document.createElement('canvas'), { width, height });
  Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
  return document.body.appendChild(canvas);
}

/**
 * The times of each side's `draw`, which must resolve only when the GPU has finished. The sides take turns,
 * so that a change in the machine's load or clock falls on all alike.
 */
export async function timeInTurns(sides, frames) {
  const timesMs = sides.map(() => []);
  for (let frame = -WARM_UP_FRAMES; frame < frames; frame++) {
    for (const [index, side] of sides.entries()) {
      // Lets the browser present the last frame outside anyone's time.
      for (let wait = 0; wait < 3; wait++) await animationFrame();
      const startMs = performance.now();
      await side.draw();
      if (frame >= 0) timesMs[index].push(performance.now() - startMs);
    }
  }
  return timesMs;
}

export async function encodePicture({ width, height, data }) {
  const reader = new FileReader();
  reader.readAsDataURL(new Blob([data]));
  await new Promise((done) => (reader.onloadend = done));
  return { width, height, base64: reader.result.split(',')[1] };
}
