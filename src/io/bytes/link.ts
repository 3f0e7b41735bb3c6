// Where bytes are, before they are opened. A link to one file of a data set leads to the others.

import { platform } from '#platform';
import { PointloomError } from '../../core/errors.js';
import { Cursor } from './cursor.js';
import { unwrapped } from './gzip.js';
import { httpSource, publicName } from './http.js';
import { fileSource } from './local.js';
import type { Bytes, OwnedSource } from './source.js';

/** A file that has not been opened. */
export interface Link {
  /** For messages, without a query or a password. */
  readonly name: string;
  /** Another file, by a URL that may be relative to this one. */
  link(url: string): Link;
  /** All of the file, inflated if it is gzip. One over 512 MiB is refused. */
  bytes(signal?: AbortSignal): Promise<Bytes>;
  /** The caller closes it. */
  open(signal?: AbortSignal): Promise<OwnedSource>;
}

/** What every link of a data set shares. */
export interface Access {
  fetch?: typeof fetch;
  /** The one that was opened. Its headers go with every request to its origin. */
  request?: Request;
}

const MAX_WHOLE_BYTES = 512 << 20;

async function wholeOf(open: Link['open'], signal?: AbortSignal): Promise<Bytes> {
  let source = await open(signal);
  try {
    source = await unwrapped(source, signal);
    const cursor = new Cursor(source.stream({ signal }));
    const bytes = (source.size ?? 0) > MAX_WHOLE_BYTES ? null : await cursor.peek(MAX_WHOLE_BYTES + 1);
    await cursor.close();
    if (bytes && bytes.length <= MAX_WHOLE_BYTES) return bytes;
    const message = `${source.name} is over ${MAX_WHOLE_BYTES >> 20} MiB, which is the limit for one part of a data set. Convert it again with smaller nodes.`;
    throw new PointloomError('LIMIT_EXCEEDED', message);
  } finally {
    await source.close();
  }
}

function resolve(url: string, base: URL | null, from: string): URL {
  if (!URL.canParse(url, base ?? undefined)) {
    const message = `${from} needs ${JSON.stringify(url.split('?')[0])}, which cannot be found from it. Open the data set by its URL, its path or its folder.`;
    throw new PointloomError(base ? 'MALFORMED_FILE' : 'INVALID_ARGUMENT', message);
  }
  const target = new URL(url, base ?? undefined);
  if (target.protocol === 'file:' && base?.protocol !== 'file:') {
    throw new PointloomError(
      'MALFORMED_FILE',
      `${from} names a local file, which only a local data set may. Use relative URLs.`,
    );
  }
  // A signature or token in the query is good for the whole data set, and is no other origin's business.
  if (base && target.origin === base.origin && target.search === '') target.search = base.search;
  return target;
}

/** A link whose own bytes come from `open`, and whose neighbours are found from `base`. */
export function linkFrom(name: string, base: URL | null, access: Access, open: Link['open']): Link {
  return {
    name,
    open,
    bytes: (signal) => wholeOf(open, signal),
    link: (url) => urlLink(resolve(url, base, name), access),
  };
}

export function urlLink(url: URL, access: Access): Link {
  const { openFile } = platform;
  if (openFile && url.protocol === 'file:') {
    const name = url.pathname;
    return linkFrom(name, url, access, () => fileSource(name, () => openFile(url)));
  }
  const { request, fetch } = access;
  const isOwn = request && new URL(request.url).origin === url.origin;
  const target = isOwn ? new Request(url, request) : url;
  return linkFrom(publicName(url), url, access, (signal) => httpSource(target, { fetch, signal }));
}
