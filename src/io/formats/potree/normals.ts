// Unit vectors from two bytes each.

type Unpack = (u: number, v: number, normals: Float32Array, at: number) => void;

/** An octahedron, whose lower half is folded out to the corners of the square. */
const oct16: Unpack = (u, v, normals, at) => {
  const z = 1 - Math.abs(u) - Math.abs(v);
  const fold = Math.max(-z, 0);
  const x = u - Math.sign(u) * fold;
  const y = v - Math.sign(v) * fold;
  const length = Math.sqrt(x * x + y * y + z * z);
  normals[at] = x / length;
  normals[at + 1] = y / length;
  normals[at + 2] = z / length;
};

/** Lambert's azimuthal projection. Rounding can put a point past its rim, which stands for straight down. */
const sphereMapped: Unpack = (u, v, normals, at) => {
  const rest = Math.max(1 - u * u - v * v, 0);
  normals[at] = 2 * u * Math.sqrt(rest);
  normals[at + 1] = 2 * v * Math.sqrt(rest);
  normals[at + 2] = 2 * rest - 1;
};

const ENCODINGS = { oct16, sphereMapped };

export function unpackNormals(pairs: Uint8Array, encoding: keyof typeof ENCODINGS): Float32Array {
  const unpack = ENCODINGS[encoding];
  const normals = new Float32Array(1.5 * pairs.length);
  for (let i = 0; 2 * i < pairs.length; i++) {
    unpack(pairs[2 * i] / 127.5 - 1, pairs[2 * i + 1] / 127.5 - 1, normals, 3 * i);
  }
  return normals;
}
