// Just enough of a LAZ encoder for tests: point formats 0, 2, 6 and 7, single returns, no intensity, and only the
// position changing within a chunk. It shares its models with the reader of the chunk table; laz-perf, which
// decodes the points, is the independent check on them.

import { BitModel, SymbolModel } from '../../src/io/formats/laz/arithmetic.ts';

class Encoder {
  #bytes = [];
  #base = 0;
  #length = 2 ** 32 - 1;
  #models = new Map();

  symbol(name, symbols, symbol) {
    const model = this.#model(name, () => new SymbolModel(symbols));
    const unit = this.#length >>> 15;
    this.#narrow(
      model.starts[symbol] * unit,
      symbol === symbols - 1 ? this.#length : model.starts[symbol + 1] * unit,
    );
    model.record(symbol);
  }

  /** Returns how many bits the difference takes. */
  integer(name, context, difference) {
    const width = 32 - Math.clz32(difference <= 0 ? -difference : difference - 1);
    this.symbol(`${name} width ${context}`, 33, width);
    if (width === 0) {
      const model = this.#model(`${name} bit`, () => new BitModel());
      const split = model.zeroOdds * (this.#length >>> 13);
      this.#narrow(difference ? split : 0, difference ? this.#length : split);
      model.record(difference);
      return 0;
    }
    const code = difference < 0 ? difference + 2 ** width - 1 : difference - 1;
    const lowBits = Math.max(width - 8, 0);
    this.symbol(`${name} high ${width}`, 1 << (width - lowBits), code >>> lowBits);
    if (lowBits > 0) this.#raw(lowBits, code % 2 ** lowBits);
    return width;
  }

  finish() {
    const isWide = this.#length > 2 ** 25;
    const low = isWide ? 2 ** 24 : 2 ** 23;
    this.#narrow(low, low + (isWide ? 2 ** 23 : 2 ** 15));
    return this.#bytes.concat(isWide ? [0, 0, 0] : [0, 0]);
  }

  #model(name, create) {
    if (!this.#models.has(name)) this.#models.set(name, create());
    return this.#models.get(name);
  }

  #raw(count, bits) {
    if (count > 19) {
      this.#raw(16, bits & 0xffff);
      return this.#raw(count - 16, bits >>> 16);
    }
    const unit = this.#length >>> count;
    this.#narrow(bits * unit, (bits + 1) * unit);
  }

  #narrow(low, high) {
    this.#base += low;
    if (this.#base >= 2 ** 32) {
      let at = this.#bytes.length - 1;
      while (this.#bytes[at] === 255) this.#bytes[at--] = 0;
      this.#bytes[at]++;
    }
    for (this.#length = high - low; this.#length < 2 ** 24; this.#length *= 256) {
      this.#bytes.push(this.#base >>> 24);
      this.#base = (this.#base << 8) >>> 0;
    }
    this.#base >>>= 0;
  }
}

/** LAZ's running median of five. The function takes a step and returns its difference from the median so far. */
function createPredictor() {
  const steps = [0, 0, 0, 0, 0];
  let dropsHighest = true;
  return (step) => {
    const median = steps[2];
    steps[dropsHighest ? 4 : 0] = step;
    steps.sort((a, b) => a - b);
    if (dropsHighest ? step >= median : step <= median) dropsHighest = !dropsHighest;
    return step - median;
  };
}

const words = (values) => [...new Uint8Array(new Uint32Array(values).buffer)];

export function compressChunk(records, format) {
  if (records.length === 0) return new Uint8Array();
  const layered = format >= 6;
  const main = new Encoder();
  const heights = layered ? new Encoder() : main;
  const [predictX, predictY] = [createPredictor(), createPredictor()];
  const positions = records.map((record) => new Int32Array(record.buffer, 0, 3));
  for (let i = 1; i < positions.length; i++) {
    const [[x, y, z], last] = [positions[i], positions[i - 1]];
    main.symbol('changed fields', layered ? 128 : 64, 0);
    const xBits = main.integer('x', 1, predictX(x - last[0]));
    const yBits = main.integer('y', 1 + Math.min(xBits & ~1, 20), predictY(y - last[1]));
    heights.integer('z', 1 + Math.min(((xBits + yBits) >> 1) & ~1, 18), i > 1 || layered ? z - last[2] : z);
    if (format === 2) main.symbol('changed colour bytes', 128, 64);
  }
  if (!layered) return new Uint8Array([...records[0], ...main.finish()]);
  const layers = [main.finish(), heights.finish(), ...Array(format === 6 ? 7 : 8).fill([])];
  return new Uint8Array([
    ...records[0],
    ...words([records.length, ...layers.map(({ length }) => length)]),
    ...layers.flat(),
  ]);
}

/** `counts` is null for chunks of one size. */
export function encodeChunkTable(lengths, counts) {
  const encoder = new Encoder();
  lengths.forEach((length, i) => {
    if (counts) encoder.integer('table', 0, counts[i] - (counts[i - 1] ?? 0));
    encoder.integer('table', 1, length - (lengths[i - 1] ?? 0));
  });
  return new Uint8Array([...words([0, lengths.length]), ...encoder.finish()]);
}
