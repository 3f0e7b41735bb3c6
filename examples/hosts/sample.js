/** Shows the file at `url`. With none, it shows ripples that are 100 units wide, around `origin`. */
export function addCloud(engine, url, origin = [0, 0, 0]) {
  if (url) return engine.load(url);
  const ripples = Array.from({ length: 200 * 200 }, (_, i) => {
    const [x, y] = [(i % 200) / 2 - 50, Math.floor(i / 200) / 2 - 50];
    return [x, y, 2 * Math.cos(Math.hypot(x, y) / 3)];
  });
  const stream = engine.createStream({ maxPoints: ripples.length, style: { pointSize: 3 } });
  stream.push({ positions: Float32Array.from(ripples.flat()), origin });
  return stream;
}

/** Resolves with the box around a file's or a stream's points. */
export async function boundsOf(cloud) {
  await (cloud.flush?.() ?? cloud.loaded);
  if (!cloud.bounds) throw new Error('The file holds no points.');
  return cloud.bounds;
}
