import { createEngine } from 'pointloom';
import { addCloud } from '../hosts/sample.js';

let engine;

const handlers = {
  async start({ canvas, url }) {
    engine = await createEngine({ canvas });
    // An error that is reported here reaches the page's error event.
    engine.on('error', (error) => reportError(error));
    addCloud(engine, url);
    engine.start();
  },

  resize({ width, height, pixelRatio }) {
    engine?.configure({ pixelRatio });
    engine?.resize(width, height);
  },

  turn({ degrees }) {
    if (!engine) return;
    const { position, target } = engine.camera.get();
    const { x, y } = new DOMMatrix()
      .rotate(degrees)
      .transformPoint({ x: position[0] - target[0], y: position[1] - target[1] });
    engine.camera.set({ position: [target[0] + x, target[1] + y, position[2]], target });
  },
};

// In turn, since the first size arrives while the engine is still being made.
let queue = Promise.resolve();
addEventListener('message', ({ data }) => {
  queue = queue.then(() => handlers[data.type](data)).catch((error) => reportError(error));
});
