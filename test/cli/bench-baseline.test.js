import { expect, test } from 'vitest';
import { regressions } from '../../bench/lib/baseline.js';

const result = (name, speedup, points = 10) => ({ name, points, figures: { speedup } });
const saved = { results: [result('a', 10), result('b', 10)] };

test('a speed-up that falls by over a fifth is a regression', () => {
  expect(regressions(saved, [result('a', 8.5), result('b', 7.5)])).toEqual(['b fell from 10.00× to 7.50×.']);
});

test('a run with nothing to compare does not pass', () => {
  expect(regressions(saved, [result('a', 99, 5)])).toEqual([expect.stringMatching(/nothing was compared/)]);
});
