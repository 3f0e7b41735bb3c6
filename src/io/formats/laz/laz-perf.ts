// Runs the WebAssembly of laz-perf without its JavaScript, which comes in a separate build for each of pages,
// workers and Node, fetches the binary by URL, and checks and converts the arguments anew for every point.

import wasmDataUrl from 'laz-perf/lib/laz-perf.wasm?url&inline';
import { bytesOfDataUrl } from '../../../core/base64.js';

type Native = (...args: number[]) => number;

interface Exports {
  memory: WebAssembly.Memory;
  __indirect_function_table: WebAssembly.Table;
  emscripten_stack_init: Native;
  __wasm_call_ctors: Native;
  malloc: Native;
  free: Native;
}

/** Indices into the function table, which the module announces as it starts (Emscripten's embind). */
interface NativeClass {
  create: number;
  destroy: number;
  methods: Map<string, { invoker: number; context: number }>;
}

const WASM_PAGE_BYTES = 1 << 16;

function fail(): never {
  throw new Error('the decoder gave up');
}

export class LazPerf {
  #exports!: Exports;
  readonly #classes = new Map<number, NativeClass>();
  #decoderType = 0;

  static async load(): Promise<LazPerf> {
    const module = await WebAssembly.compile(bytesOfDataUrl(wasmDataUrl));

    const lazPerf = new LazPerf();
    const provided = lazPerf.#imports();
    const imports: Record<string, Record<string, (...args: number[]) => unknown>> = {};
    for (const { module: group, name } of WebAssembly.Module.imports(module)) {
      const isHarmless = /^(_embind_register|environ)_/.test(name);
      (imports[group] ??= {})[name] = provided[name] ?? (isHarmless ? () => 0 : fail);
    }
    lazPerf.#exports = (await WebAssembly.instantiate(module, imports)).exports as unknown as Exports;
    lazPerf.#exports.emscripten_stack_init();
    lazPerf.#exports.__wasm_call_ctors();
    return lazPerf;
  }

  /** Any call into the module may replace this array. */
  get heap(): Uint8Array {
    return new Uint8Array(this.#exports.memory.buffer);
  }

  allocate(length: number): number {
    return this.#exports.malloc(length) || fail();
  }

  free(pointer: number): void {
    this.#exports.free(pointer);
  }

  /** Starts on the chunk at `input`. The decoder knows nothing of where that ends. */
  openChunk(pointFormat: number, recordBytes: number, input: number) {
    const { create, destroy, methods } = this.#classes.get(this.#decoderType) ?? fail();
    const open = methods.get('open') ?? fail();
    const { invoker, context } = methods.get('getPoint') ?? fail();
    const getPoint = this.#native(invoker);
    const decoder = this.#native(create)();
    this.#native(open.invoker)(open.context, decoder, pointFormat, recordBytes, input);

    // laz-perf has no call for its place in the input. ChunkDecoder points to a chunk_decompressor, that to its
    // Private, and there the place follows a shared_ptr. package.json pins the version for this.
    const { memory } = this.#exports;
    let words = new Uint32Array(memory.buffer);
    const place = (words[words[decoder / 4] / 4] + 8) / 4;
    if (words[place] !== input) fail();
    return {
      decodeInto: (record: number) => void getPoint(context, decoder, record),
      usedBytes(): number {
        if (words.length === 0) words = new Uint32Array(memory.buffer);
        return words[place] - input;
      },
      close: () => void this.#native(destroy)(decoder),
    };
  }

  #native(index: number): Native {
    return this.#exports.__indirect_function_table.get(index) as Native;
  }

  #textAt(pointer: number): string {
    const { heap } = this;
    return String.fromCharCode(...heap.subarray(pointer, heap.indexOf(0, pointer)));
  }

  #imports(): Record<string, ((...args: number[]) => unknown) | undefined> {
    const classOf = (type: number) => this.#classes.get(type) ?? fail();
    return {
      _embind_register_class: (type, ...rest) => {
        const [name, , destroy] = rest.slice(-3);
        this.#classes.set(type, { create: 0, destroy, methods: new Map() });
        if (this.#textAt(name) === 'ChunkDecoder') this.#decoderType = type;
      },
      _embind_register_class_constructor: (type, ...rest) => (classOf(type).create = rest[4]),
      _embind_register_class_function: (type, name, ...rest) =>
        classOf(type).methods.set(this.#textAt(name), { invoker: rest[3], context: rest[4] }),
      emscripten_memcpy_big: (to, from, length) => this.heap.copyWithin(to, from, from + length),
      emscripten_resize_heap: (wantedBytes) => {
        const missingBytes = (wantedBytes >>> 0) - this.heap.length;
        // Growing is slow, so take 4 MiB more than is needed now.
        this.#exports.memory.grow(Math.ceil(missingBytes / WASM_PAGE_BYTES) + 64);
        return 1;
      },
    };
  }
}
