import { BrotliDecStream, BrotliStreamResultCode, initSync } from 'brotli-dec-wasm/web';
import wasmUrl from 'brotli-dec-wasm/web/bg.wasm?url&inline';
import { bytesOfDataUrl } from '../../../core/base64.js';
import { PointloomError } from '../../../core/errors.js';
import type { Bytes } from '../../bytes/source.js';

let ready: Promise<unknown> | undefined;

async function start(): Promise<unknown> {
  try {
    return initSync({ module: await WebAssembly.compile(bytesOfDataUrl(wasmUrl)) });
  } catch (cause) {
    const message = `Brotli needs WebAssembly, which does not start here. Allow 'wasm-unsafe-eval' in the Content Security Policy.`;
    throw new PointloomError('UNSUPPORTED_FORMAT', message, { cause });
  }
}

/** Null if the data is damaged, or holds more than `maxBytes`. */
export async function inflateInWasm(bytes: Bytes, maxBytes: number): Promise<Bytes | null> {
  await (ready ??= start());
  const stream = new BrotliDecStream();
  try {
    const result = stream.dec(bytes, maxBytes + 1);
    const inflated = result.code === BrotliStreamResultCode.ResultSuccess ? (result.buf as Bytes) : null;
    result.free();
    return inflated && inflated.length <= maxBytes ? inflated : null;
  } catch {
    return null;
  } finally {
    stream.free();
  }
}
