import { REVISION } from 'three';
import { XYZLoader } from 'three/addons/loaders/XYZLoader.js';
import { decodeWithPointloom } from '../lib/decoding.js';
import { median } from '../lib/statistics.js';

const TARGET = 3;

/** A rolling field in survey coordinates, to the millimetre. */
function writeXyz(points, hasColors) {
  const lines = Array.from({ length: points }, (_, i) => {
    const position = [440_000 + (i % 1000) * 0.731, 3_750_000 + i * 0.0007, 100 + 9 * Math.sin(i / 57)];
    const color = hasColors ? [i % 256, (i * 7) % 256, (i * 13) % 256] : [];
    return [...position.map((value) => value.toFixed(3)), ...color].join(' ');
  });
  return new TextEncoder().encode(`${lines.join('\n')}\n`);
}

const readWithThree = (bytes) => new XYZLoader().parse(new TextDecoder().decode(bytes)).attributes;

/** Whether the chunks' column, converted, is the peer's array. */
function agrees(chunks, name, theirs, convert) {
  let at = 0;
  const isSame = (value) => Math.abs(convert(value) - theirs[at++]) < 1e-6;
  return chunks.every((chunk) => chunk[name]?.every(isSame)) && at === theirs.length;
}

function toLinear(byte) {
  const value = byte / 255;
  return value < 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4;
}

async function run({ points, frames, hasColors }) {
  const bytes = writeXyz(points, hasColors);
  const sides = [decodeWithPointloom, readWithThree].map((read) => ({ read, timesMs: [], result: null }));
  // The first turn warms both up.
  for (let turn = 0; turn <= frames; turn++) {
    for (const side of sides) {
      const startMs = performance.now();
      side.result = await side.read(bytes);
      if (turn > 0) side.timesMs.push(performance.now() - startMs);
    }
  }
  const [pointloomMs, threeMs] = sides.map(({ timesMs }) => median(timesMs));
  const [chunks, { position, color }] = sides.map(({ result }) => result);
  const adapters = { pointloom: 'workers, to float64', three: `XYZLoader r${REVISION}, to float32` };
  return {
    figures: { pointloomMs, threeMs, speedup: threeMs / pointloomMs, adapters },
    checks: [
      { name: 'same positions', passed: agrees(chunks, 'positions', position.array, Math.fround) },
      { name: 'same colours', passed: !hasColors || agrees(chunks, 'colors', color.array, toLinear) },
    ],
  };
}

export default [false, true].map((hasColors) => ({
  name: hasColors ? 'decode-xyz-rgb' : 'decode-xyz',
  title: 'XYZ text, from bytes in memory to typed arrays',
  points: 1_000_000,
  frames: 5,
  columns: {
    'Pointloom ms': ({ pointloomMs }) => pointloomMs.toFixed(0),
    'three.js ms': ({ threeMs }) => threeMs.toFixed(0),
    'Times as fast': ({ speedup }) => speedup.toFixed(1),
  },
  targets: [{ name: `at least ${TARGET}× three.js`, isMet: ({ speedup }) => speedup >= TARGET }],
  run: (settings) => run({ ...settings, hasColors }),
}));
