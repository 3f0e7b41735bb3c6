import { platform } from '#platform';
import { invalid } from '../../core/check.js';
import type { OpenOptions, Source } from '../dataset.js';
import { httpSource } from './http.js';
import { blobSource, fileSource, memorySource } from './local.js';
import { SequentialSource } from './sequential.js';
import type { OwnedSource } from './source.js';

export type SourceOpener = (options: OpenOptions) => OwnedSource | Promise<OwnedSource>;

/** Two letters or more, since `C:` starts a path. */
const URL_START = /^([a-z][a-z\d+.-]+:\/\/|data:|blob:|file:)/i;

function prepareLocation(location: string): SourceOpener {
  const { openFile } = platform;
  if (openFile && !URL_START.test(location)) return () => fileSource(location, () => openFile(location));
  let url: URL;
  try {
    url = new URL(location, globalThis.document?.baseURI ?? globalThis.location?.href);
  } catch {
    throw invalid('The source', 'a valid URL', location.split('?')[0]);
  }
  if (openFile && url.protocol === 'file:') return () => fileSource(url.pathname, () => openFile(url));
  return (options) => httpSource(url, options);
}

/** Checks a source and, before it returns, copies whatever the caller could change. */
export function prepareSource(source: Source): SourceOpener {
  // By tag and not by instanceof, which fails for objects from another frame or VM context.
  const type = Object.prototype.toString.call(source).slice(8, -1);
  if (type === 'URL') return prepareLocation((source as URL).href);
  if (typeof source === 'string' && source !== '') return prepareLocation(source);
  if (type === 'Request') return (options) => httpSource(source as Request, options);
  if (type === 'Blob' || type === 'File') return () => blobSource(source as Blob);
  if (type === 'Uint8Array' || type === 'ArrayBuffer' || type === 'SharedArrayBuffer') {
    const bytes = source as Uint8Array | ArrayBuffer;
    // A detached buffer has no length, and cannot be viewed.
    if (bytes.byteLength === 0) return () => memorySource(new Uint8Array());
    const copy = memorySource(ArrayBuffer.isView(bytes) ? bytes : new Uint8Array(bytes));
    return () => copy;
  }
  if (type === 'ReadableStream') {
    const stream = source as ReadableStream<Uint8Array>;
    if (stream.locked) throw invalid('The stream', 'one that nothing else is reading', stream);
    return () => new SequentialSource({ name: 'the stream', stream });
  }
  const kinds = 'a URL, a path, a Request, a Blob, an ArrayBuffer, a Uint8Array or a ReadableStream';
  throw invalid('The source', kinds, source);
}
