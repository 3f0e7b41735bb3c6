// LZF: each control byte starts either a run of literal bytes or a copy of earlier output.

/** Three bytes can stand for 264. */
const MAX_RATIO = 88;
const LONG_COPY = 7;

/** Up to `maxBytes` of output, and less if the input is cut short. Null if it is damaged. */
export function inflateLzf(input: Uint8Array, maxBytes: number): Uint8Array | null {
  const output = new Uint8Array(Math.min(maxBytes, MAX_RATIO * input.length));
  let to = 0;
  for (let at = 0; at < input.length;) {
    const control = input[at++];
    let length = control >> 5;
    if (length === 0) {
      const end = Math.min(at + control + 1, input.length);
      if (to + end - at > output.length) return null;
      while (at < end) output[to++] = input[at++];
      continue;
    }
    if (length === LONG_COPY) length += input[at++];
    if (at >= input.length) break;
    let from = to - (((control & 31) << 8) | input[at++]) - 1;
    const end = to + length + 2;
    if (from < 0 || end > output.length) return null;
    // Byte by byte, because a copy may overlap what it writes.
    while (to < end) output[to++] = output[from++];
  }
  return output.subarray(0, to);
}
