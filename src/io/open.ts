import { checkNumber, checkObject, invalid } from '../core/check.js';
import { throwIfAborted, toPointloomError, untilAborted } from '../core/errors.js';
import { unwrapped } from './bytes/gzip.js';
import { prepareSource, type SourceOpener } from './bytes/index.js';
import type { Dataset, OpenOptions, Source } from './dataset.js';
import { CombinedDataset, checkCallbacks } from './combined.js';
import { builtInFormats, textFormats } from './formats/index.js';
import { warn } from './info.js';
import { Part } from './part.js';
import { formatNamed, recognise, type Format } from './registry.js';

const OPTION_NAMES = ['format', 'chunkSize', 'colorDepth', 'columns', 'fetch', 'signal', 'onProgress'];
const DEFAULT_CHUNK_SIZE = 250_000;
/** How many of several sources have their headers read at once. */
const OPENING_AT_ONCE = 4;

function checkOptions(options: OpenOptions): OpenOptions & { chunkSize: number } {
  const { chunkSize = DEFAULT_CHUNK_SIZE, colorDepth = 'auto' } = checkObject(
    'options',
    options,
    OPTION_NAMES,
  );
  checkNumber('chunkSize', chunkSize, { min: 1, integer: true });
  if (!['auto', 8, 16].includes(colorDepth)) throw invalid('colorDepth', "'auto', 8 or 16", colorDepth);
  if (options.fetch !== undefined && typeof options.fetch !== 'function') {
    throw invalid('fetch', 'a function', options.fetch);
  }
  const { columns } = options;
  if (
    columns !== undefined &&
    !(Array.isArray(columns) && Array.from(columns).every((name) => typeof name === 'string'))
  ) {
    throw invalid('columns', 'an array of names', columns);
  }
  checkCallbacks(options);
  return { ...options, chunkSize, colorDepth, columns: options.columns?.slice() };
}

async function openPart(
  opener: SourceOpener,
  chosen: Format | undefined,
  options: OpenOptions,
): Promise<Part> {
  throwIfAborted(options.signal);
  let bytes = await opener(options);
  try {
    bytes = await unwrapped(bytes, options.signal);
    const format = await recognise(bytes, chosen, options.signal);
    const part = await untilAborted(Part.open(bytes, format, options), options.signal);
    if (options.columns && builtInFormats.includes(format) && !textFormats.includes(format)) {
      warn(part.info, `\`columns\` is for text tables, and has no effect on ${format.name.toUpperCase()}.`);
    }
    return part;
  } catch (error) {
    await bytes.close();
    throw toPointloomError(error, 'MALFORMED_FILE', `Cannot open ${bytes.name}`);
  }
}

/**
 * Opens a point cloud, or several as one, and reads only the headers.
 *
 * @example
 * const dataset = await open('scan.laz');
 * for await (const { positions } of dataset.chunks()) console.log(positions.length / 3);
 * await dataset.close();
 */
export async function open(source: Source | Source[], options: OpenOptions = {}): Promise<Dataset> {
  const checked = checkOptions(options);
  const format = checked.format === undefined ? undefined : formatNamed(checked.format);
  const openers = (Array.isArray(source) ? source : [source]).map(prepareSource);
  if (openers.length === 0) throw invalid('The list of sources', 'one or more long', source);

  const parts: Part[] = [];
  const failures: unknown[] = [];
  let next = 0;
  const openSome = async () => {
    while (next < openers.length && failures.length === 0) {
      const index = next++;
      try {
        parts[index] = await openPart(openers[index], format, { ...checked, onProgress: undefined });
        // Or a long list would run out of file handles or connections.
        if (index > 0) await parts[index].rest();
      } catch (error) {
        failures.push(error);
      }
    }
  };
  await Promise.all(Array.from({ length: OPENING_AT_ONCE }, openSome));
  if (failures.length === 0) return new CombinedDataset(parts, checked);
  await Promise.allSettled(parts.map((part) => part.close()));
  throw failures[0];
}
