import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';

export const root = join(import.meta.dirname, '../..');

/** Runs the built `pointloom view`. Resolves with its URL once it listens, or with its failure. */
export async function view(...args) {
  const child = spawn(process.execPath, [join(root, 'dist/cli.js'), 'view', ...args]);
  let stderr = '';
  child.stderr.on('data', (text) => (stderr += text));
  const ended = once(child, 'close').then(([code]) => ({ code, stderr }));
  const stop = () => (child.kill(), ended);
  const listening = once(child.stdout, 'data').then(([line]) => ({ url: String(line).trim(), stop }));
  return Promise.race([listening, ended]);
}

/**
 * A LAS 1.2 file of point format 0: a level square of 100 × 100 points a metre apart, from
 * (612000, 5412000, `height`). The west half is ground and the east half is building.
 */
export function squareLas(height = 300) {
  const [headerBytes, recordBytes, count] = [227, 20, 10_000];
  const file = Buffer.alloc(headerBytes + recordBytes * count);
  file.write('LASF');
  file.set([1, 2], 24);
  file.writeUInt16LE(headerBytes, 94);
  file.writeUInt32LE(headerBytes, 96);
  file.writeUInt16LE(recordBytes, 105);
  file.writeUInt32LE(count, 107);
  const scalesAndOffsets = [1, 1, 1, 612000, 5412000, height];
  const bounds = [612099, 612000, 5412099, 5412000, height, height];
  [...scalesAndOffsets, ...bounds].forEach((value, i) => file.writeDoubleLE(value, 131 + 8 * i));
  for (let i = 0; i < count; i++) {
    const at = headerBytes + recordBytes * i;
    file.writeInt32LE(i % 100, at);
    file.writeInt32LE(Math.floor(i / 100), at + 4);
    file.writeUInt16LE(i, at + 12);
    file[at + 15] = i % 100 < 50 ? 2 : 6;
  }
  return file;
}

/** The share of the middle of the canvas, as the screen shows it, that differs from the background. */
export async function coverage(page) {
  const { x, y, width, height } = await (await page.$('canvas')).boundingBox();
  const clip = { x: x + width / 4, y: y + height / 4, width: width / 2, height: height / 2 };
  const png = await page.screenshot({ clip, encoding: 'base64', captureBeyondViewport: false });
  return page.evaluate(async (png) => {
    const image = await createImageBitmap(new Blob([Uint8Array.from(atob(png), (c) => c.charCodeAt(0))]));
    const context = new OffscreenCanvas(image.width, image.height).getContext('2d');
    context.drawImage(image, 0, 0);
    const { data } = context.getImageData(0, 0, image.width, image.height);
    let drawn = 0;
    for (let i = 0; i < data.length; i += 4) if (data[i] !== 18 || data[i + 1] !== 20) drawn++;
    return (4 * drawn) / data.length;
  }, png);
}
