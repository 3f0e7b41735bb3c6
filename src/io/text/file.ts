import type { ByteSource } from '../bytes/source.js';
import { detectEncoding, toUtf8 } from './encoding.js';
import { afterLastLine } from './lines.js';

/** The start of a file's text, without a byte-order mark and never in UTF-16. */
export interface TextHead {
  /** Whole lines. */
  text: Uint8Array;
  isWholeFile: boolean;
  /** The rest of the file in the same form, from an offset in `text`. */
  stream(start: number, signal?: AbortSignal): AsyncIterable<Uint8Array>;
}

/** The lines in the first `length` bytes of a file. */
export async function readTextHead(
  bytes: ByteSource,
  length: number,
  signal?: AbortSignal,
): Promise<TextHead> {
  const head = await bytes.read(0, length, signal);
  const { encoding, markBytes } = detectEncoding(head);
  const text =
    encoding === 'utf-8'
      ? head.subarray(markBytes)
      : new TextEncoder().encode(new TextDecoder(encoding).decode(head));
  const isWholeFile = head.length < length;
  return {
    text: isWholeFile ? text : text.subarray(0, afterLastLine(text)),
    isWholeFile,
    async *stream(start, signal) {
      let at = 0;
      for await (const piece of toUtf8(bytes.stream({ start: markBytes, signal }), encoding)) {
        yield piece.subarray(Math.max(start - at, 0));
        at += piece.length;
      }
    },
  };
}
