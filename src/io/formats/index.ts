import { toPointloomError } from '../../core/errors.js';
import type { Format } from '../registry.js';

function startsWith(head: Uint8Array, signature: string): boolean {
  return [...signature].every((letter, i) => head[i] === letter.charCodeAt(0));
}

function lazy(load: () => Promise<Pick<Format, 'open'>>): Format['open'] {
  return async (bytes, options) => {
    const reader = await load().catch((error: unknown) => {
      throw toPointloomError(
        error,
        'NETWORK',
        `The code that reads ${bytes.name} did not load. Reload the page`,
      );
    });
    return reader.open(bytes, options);
  };
}

const isLas = (head: Uint8Array) => startsWith(head, 'LASF');
/** LASzip marks the point format with its top bit. */
const isLaz = (head: Uint8Array) => isLas(head) && head[104] >= 128;

/** In the order in which they are tried. */
export const builtInFormats: Format[] = [
  { name: 'laz', extensions: ['laz'], sniff: isLaz, open: lazy(() => import('./laz/index.js')) },
  { name: 'las', extensions: ['las'], sniff: isLas, open: lazy(() => import('./las/index.js')) },
  {
    name: 'e57',
    extensions: ['e57'],
    sniff: (head) => startsWith(head, 'ASTM-E57'),
    open: lazy(() => import('./e57/index.js')),
  },
];
