import { describe, expect, test } from 'vitest';
import { boundsOfPositions } from '../../src/core/bounds.js';
import { checkChunk } from '../../src/core/chunk.js';
import { generateTown } from '../../src/scenes/town.js';

const same = (a, b) => Buffer.from(a.buffer).equals(Buffer.from(b.buffer));

describe('the generated town', () => {
  const points = 200_000;
  const town = generateTown({ points });
  const { classification, intensity } = town.attributes;

  function meanOver(code, valueOf) {
    const values = [...classification.keys()].filter((i) => classification[i] === code).map(valueOf);
    return values.reduce((sum, value) => sum + value) / values.length;
  }

  test.each([0, 1, 12_345])('has exactly %i points when asked', (count) => {
    expect(checkChunk(generateTown({ points: count })).positions).toHaveLength(3 * count);
  });

  test('is the same for one seed and different for another', () => {
    const again = generateTown({ points, seed: 1 });
    expect(same(again.positions, town.positions) && same(again.colors, town.colors)).toBe(true);
    expect(same(generateTown({ points, seed: 2 }).positions, town.positions)).toBe(false);
  });

  test('covers 400 m each way, at survey coordinates', () => {
    const { min, max } = boundsOfPositions(town.positions, town.origin);
    expect(town.positions.every(Number.isFinite)).toBe(true);
    expect(max[0] - min[0]).toBeCloseTo(400, -1);
    expect(max[1] - min[1]).toBeCloseTo(400, -1);
    expect(min[1]).toBeGreaterThan(5e6);
  });

  test('comes in scan order: any run of points lies in a narrow strip', () => {
    for (let start = 0; start < points; start += 2000) {
      const { min, max } = boundsOfPositions(town.positions.subarray(3 * start, 3 * (start + 2000)));
      expect(max[1] - min[1]).toBeLessThan(25);
    }
  });

  test('has classes that agree with height, colour and intensity', () => {
    expect([...new Set(classification)].sort((a, b) => a - b)).toEqual([2, 3, 5, 6, 9, 11, 17]);
    const height = (i) => town.positions[3 * i + 2];
    const overRed = (channel) => (i) => town.colors[3 * i + channel] - town.colors[3 * i];
    expect(meanOver(6, height)).toBeGreaterThan(meanOver(11, height));
    expect(meanOver(5, overRed(1))).toBeGreaterThan(15);
    expect(meanOver(9, overRed(2))).toBeGreaterThan(40);
    expect(meanOver(9, (i) => intensity[i])).toBeLessThan(meanOver(2, (i) => intensity[i]) / 4);
  });

  test.each([-1, 1.5, NaN, 1e9])('refuses %d points', (count) => {
    expect(() => generateTown({ points: count })).toThrow(/points must be a whole number/);
  });
});
