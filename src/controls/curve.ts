import { mapVec3, type Vec3 } from '../core/bounds.js';
import { subtract } from '../view/matrix.js';

/** The straight pieces that stand for one span of a smooth curve. */
const STEPS = 32;

const between = (a: Vec3, b: Vec3, share: number) => mapVec3((axis) => a[axis] + (b[axis] - a[axis]) * share);
const gap = (a: Vec3, b: Vec3) => Math.hypot(...subtract(a, b));

/** The centripetal Catmull–Rom curve from the second to the third of four points. It neither loops nor overshoots. */
function spanOf(points: Vec3[]): Vec3[] {
  const knots = [0];
  for (let i = 1; i < 4; i++) knots.push(knots[i - 1] + Math.sqrt(gap(points[i - 1], points[i])));
  return Array.from({ length: STEPS }, (_, step) => {
    const t = knots[1] + ((knots[2] - knots[1]) * step) / STEPS;
    const blend = (a: Vec3, b: Vec3, from: number, to: number) =>
      between(a, b, (t - knots[from]) / (knots[to] - knots[from]));
    const [a, b, c] = [0, 1, 2].map((i) => blend(points[i], points[i + 1], i, i + 1));
    return blend(blend(a, b, 0, 2), blend(b, c, 1, 3), 1, 2);
  });
}

function smoothed(points: Vec3[], isClosed: boolean): Vec3[] {
  const last = points.length - 1;
  const before = isClosed ? points[last - 1] : between(points[1], points[0], 2);
  const after = isClosed ? points[1] : between(points[last - 1], points[last], 2);
  const padded = [before, ...points, after];
  return [...points.slice(1).flatMap((_, i) => spanOf(padded.slice(i, i + 4))), points[last]];
}

/** A line through points, measured along its length. It has length 0 unless two of them differ. */
export class Curve {
  readonly length: number;
  readonly #points: Vec3[];
  readonly #distances = [0];

  constructor(given: readonly Vec3[], { isClosed, isSmooth }: { isClosed: boolean; isSmooth: boolean }) {
    const corners = [...given, ...given.slice(0, isClosed ? 1 : 0)].filter(
      (point, i, all) => i === 0 || gap(point, all[i - 1]) > 0,
    );
    const points = isSmooth && corners.length > 2 ? smoothed(corners, isClosed) : corners;
    for (let i = 1; i < points.length; i++)
      this.#distances.push(this.#distances[i - 1] + gap(points[i - 1], points[i]));
    this.#points = points;
    this.length = this.#distances[this.#distances.length - 1];
  }

  /** Past the end, it runs straight on. */
  at(distance: number): Vec3 {
    const distances = this.#distances;
    let [low, high] = [0, distances.length - 1];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if (distances[middle] <= distance) low = middle;
      else high = middle;
    }
    const [from, to] = [this.#points[low], this.#points[high]];
    const share = (distance - distances[low]) / (distances[high] - distances[low]);
    return between(from, to, share);
  }
}
