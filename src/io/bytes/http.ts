import { PointloomError, messageOf, throwIfAborted, untilAborted } from '../../core/errors.js';
import { Cursor, recut } from './cursor.js';
import { SequentialSource, cancel, nextPiece } from './sequential.js';
import type { Bytes, OwnedSource, StreamBytesOptions } from './source.js';

/** The first request asks for this much, which holds the header of nearly any file. */
const HEAD_BYTES = 1 << 16;

const REMEDIES: Record<number, string> = {
  401: 'Add credentials with the `fetch` option or a Request.',
  403: 'Check the permissions, and whether a signed URL has expired.',
  404: 'Check the URL.',
};

/** A URL without what may be secret. */
export function publicName(url: URL): string {
  if (url.protocol === 'data:') return 'the data URL';
  return url.host ? `${url.protocol}//${url.host}${url.pathname}` : `${url.protocol}${url.pathname}`;
}

/** Asks for the whole file, or for a range such as `0-99`. */
type Get = (range: string | null, signal?: AbortSignal) => Promise<Response>;

function createGet(name: string, target: URL | Request, send: typeof fetch): Get {
  return async (range, callerSignal) => {
    const request = target instanceof URL ? null : target;
    const signals = [callerSignal, request?.signal].filter((signal) => signal !== undefined);
    const signal = signals.length > 1 ? AbortSignal.any(signals) : signals.at(0);
    const headers = new Headers(request?.headers);
    if (range) headers.set('Range', `bytes=${range}`);
    let response: Response;
    try {
      throwIfAborted(signal);
      const input = target instanceof URL ? target.href : target.clone();
      // A plain object, so that a `fetch` option can spread the headers.
      response = await untilAborted(send(input, { headers: Object.fromEntries(headers), signal }), signal);
    } catch (cause) {
      throwIfAborted(signal);
      const reason = messageOf(cause).replaceAll(request?.url ?? (target as URL).href, name);
      const message = `Cannot fetch ${name}: ${reason}. Check the URL and the connection; another origin must allow CORS.`;
      throw new PointloomError('NETWORK', message, { cause });
    }
    if (response.ok || (range && response.status === 416)) return response;
    cancel(response.body);
    const status = `${response.status} ${response.statusText}`.trim();
    const remedy = REMEDIES[response.status] ?? 'Try again later, or check the server.';
    throw new PointloomError('NETWORK', `The server answered HTTP ${status} for ${name}. ${remedy}`);
  };
}

function bodyOf(response: Response): ReadableStream<Uint8Array> {
  if (response.body && response.status !== 416) return response.body;
  cancel(response.body);
  return new Blob().stream();
}

async function* piecesOf(response: Response, name: string, signal?: AbortSignal): AsyncGenerator<Uint8Array> {
  const reader = bodyOf(response).getReader();
  try {
    for (let piece; (piece = await nextPiece(reader, { name, remote: true }, signal));) yield piece;
  } finally {
    cancel(reader);
  }
}

/** Null where CORS hides the header. */
function contentRange(response: Response): { start: number; end: number; size: number | null } | null {
  const match = /^bytes (\d+)-(\d+)\/(\d+|\*)$/i.exec(response.headers.get('Content-Range') ?? '');
  if (!match) return null;
  return {
    start: Number(match[1]),
    end: Number(match[2]) + 1,
    size: match[3] === '*' ? null : Number(match[3]),
  };
}

/** A file on a server that answers range requests. */
class RangeSource implements OwnedSource {
  readonly name: string;
  readonly seekable = true;
  size: number | null = null;
  readonly #get: Get;
  #head = new Uint8Array();

  constructor(name: string, get: Get) {
    this.name = name;
    this.#get = get;
  }

  async readHead(response: Response, signal?: AbortSignal): Promise<void> {
    this.size = contentRange(response)?.size ?? null;
    this.#head = await gather(this.#checkedPieces(response, 0, HEAD_BYTES, signal));
    if (this.#head.length < HEAD_BYTES) this.size ??= this.#head.length;
  }

  read(offset: number, length: number, signal?: AbortSignal): Promise<Bytes> {
    return gather(this.#pieces(offset, offset + length, signal));
  }

  stream({ start = 0, pieceBytes, signal }: StreamBytesOptions = {}): AsyncIterable<Bytes> {
    return recut(this.#pieces(start, Infinity, signal), pieceBytes);
  }

  async rest(): Promise<void> {}

  async close(): Promise<void> {}

  async *#pieces(at: number, end: number, signal?: AbortSignal): AsyncGenerator<Uint8Array> {
    end = Math.min(end, this.size ?? Infinity);
    const known = this.#head.subarray(at, end);
    yield known;
    at += known.length;
    // A server may send less than was asked for, and say so in Content-Range.
    while (at < end) {
      const response = await this.#get(`${at}-${end === Infinity ? '' : end - 1}`, signal);
      for await (const piece of this.#checkedPieces(response, at, end, signal)) {
        at += piece.length;
        yield piece;
      }
      if (this.size === null) return;
    }
  }

  async *#checkedPieces(response: Response, start: number, end: number, signal?: AbortSignal) {
    const refuse = (fault: string) => {
      cancel(response.body);
      const message = `The server ${fault} when asked for part of ${this.name}. Serve the file unchanged, without compression.`;
      return new PointloomError('RANGE_UNSUPPORTED', message);
    };
    const range = contentRange(response);
    if (response.status !== 206 && response.status !== 416) throw refuse('sent the whole file');
    if (range && range.start !== start) throw refuse('sent another part');
    if (range && range.size !== this.size) throw refuse('gave a new size for the file');
    let at = start;
    for await (const piece of piecesOf(response, this.name, signal)) {
      at += piece.length;
      if (at > end) throw refuse('sent too many bytes');
      yield piece;
    }
    const promised = range?.end ?? Math.min(end, this.size ?? at);
    if (at !== promised || (range && at === start)) throw refuse('sent the wrong number of bytes');
  }
}

function gather(pieces: AsyncIterable<Uint8Array>): Promise<Bytes> {
  return new Cursor(pieces).peek(Infinity);
}

/** One request finds out whether the server has ranges. Where it has none, that reply is the download. */
export async function httpSource(
  target: URL | Request,
  options: { fetch?: typeof fetch; signal?: AbortSignal },
): Promise<OwnedSource> {
  const name = publicName(target instanceof URL ? target : new URL(target.url));
  const get = createGet(name, target, options.fetch ?? fetch);
  const response = await get(`0-${HEAD_BYTES - 1}`, options.signal);
  const encoded = (response.headers.get('Content-Encoding') ?? 'identity') !== 'identity';
  const restart = async (signal?: AbortSignal) => bodyOf(await get(null, signal));
  if (response.status !== 206) {
    const size = (!encoded && Number(response.headers.get('Content-Length'))) || null;
    return new SequentialSource({ name, stream: bodyOf(response), size, restart });
  }
  if (encoded) {
    // These are ranges of the compressed file, which are of no use.
    cancel(response.body);
    return new SequentialSource({ name, stream: await restart(options.signal), restart });
  }
  const source = new RangeSource(name, get);
  await source.readHead(response, options.signal);
  return source;
}
