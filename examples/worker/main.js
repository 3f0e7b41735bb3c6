// The page hands its canvas over, and then sends only what a worker cannot see: its size and the pointer.

const canvas = document.querySelector('canvas');
const worker = new Worker(new URL('./worker.js', import.meta.url), { type: 'module' });

const offscreen = canvas.transferControlToOffscreen();
const url = new URLSearchParams(location.search).get('url');
worker.postMessage({ type: 'start', canvas: offscreen, url: url && new URL(url, location).href }, [
  offscreen,
]);

new ResizeObserver(([{ contentRect }]) => {
  const { width, height } = contentRect;
  worker.postMessage({ type: 'resize', width, height, pixelRatio: devicePixelRatio });
}).observe(canvas);

canvas.addEventListener('pointermove', ({ buttons, movementX }) => {
  if (buttons) worker.postMessage({ type: 'turn', degrees: (-180 * movementX) / canvas.clientHeight });
});
