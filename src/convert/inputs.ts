// The files of a conversion, each by itself, and whether they can share one output.

import { PointloomError } from '../core/errors.js';
import { accessFor } from '../io/bytes/access.js';
import type { Link } from '../io/bytes/link.js';
import { linksTo } from '../io/catalogue/sources.js';
import type { OpenOptions, Source } from '../io/dataset.js';
import { lasFileOf, type LasFile } from '../io/formats/las/file.js';
import { readItems } from '../io/formats/vpc/items.js';
import { checkOpenOptions } from '../io/open.js';
import { Part } from '../io/part.js';
import { formatNamed } from '../io/registry.js';

export interface Input {
  link: Link;
  part: Part;
  las: LasFile | undefined;
}

export interface Inputs {
  files: Input[];
  /** The names of the files, and of the catalogues that listed them. */
  names: string[];
  close(): Promise<unknown>;
}

/** Reads every header. Folders and virtual point clouds give their files. */
export async function openInputs(
  sources: readonly Source[],
  given: OpenOptions,
  warn: (message: string) => void,
): Promise<Inputs> {
  const options = checkOpenOptions(given);
  const { signal } = options;
  const { links, warnings } = await linksTo(sources, accessFor(options, warn), signal);
  warnings.forEach(warn);
  const files: Input[] = [];
  const close = () => Promise.allSettled(files.map(({ part }) => part.close()));

  async function add(link: Link, isListed: boolean): Promise<void> {
    const format = options.format === undefined || isListed ? undefined : formatNamed(options.format);
    const part = await Part.open(link, format, options);
    if (part.info.format !== 'vpc' || isListed) {
      files.push({ link, part, las: lasFileOf.get(part.info) });
      return part.rest();
    }
    await part.close();
    for (const { href } of readItems(await link.bytes(signal), link.name)) await add(link.link(href), true);
  }

  try {
    for (const link of links) await add(link, false);
  } catch (error) {
    await close();
    throw error;
  }
  return { files, names: [...links, ...files.map(({ link }) => link)].map(({ name }) => name), close };
}

/** The EPSG code that a system is known by as a whole, or else its text with no spaces. */
function identityOf(crs: string): string {
  const code = /^EPSG:(\d+)$|(?:AUTHORITY|ID)\[\s*"EPSG"\s*,\s*"?(\d+)"?\s*\]\s*\]\s*$/i.exec(crs);
  return code ? `EPSG:${code[1] ?? code[2]}` : crs.replaceAll(/\s/g, '');
}

function refuseMixed(
  files: readonly Input[],
  what: string,
  kindOf: (input: Input) => string,
  remedy: string,
): void {
  const other = files.find((input) => kindOf(input) !== kindOf(files[0]));
  if (!other) return;
  const [a, b] = [files[0], other].map((input) => `${input.part.name} has ${kindOf(input).slice(0, 60)}`);
  throw new PointloomError('INVALID_ARGUMENT', `The inputs differ in ${what}: ${a}, and ${b}. ${remedy}`);
}

/** The coordinate system that they share. One that is `given` is taken for all of them. */
export function checkAgreement(
  files: readonly Input[],
  given: string | undefined,
  warn: (message: string) => void,
): string | null {
  const timed = files.filter(({ las }) => las?.info.attributes.includes('gpsTime'));
  const timeOf = ({ las }: Input) =>
    las?.header.hasAdjustedTime ? 'adjusted standard time' : 'seconds of the week';
  refuseMixed(timed, 'their kind of GPS time', timeOf, 'Convert them one by one.');
  if (given !== undefined) return given;

  const placed = files.filter(({ part }) => part.info.crs !== null);
  const remedy = 'Reproject them first; or if the systems are really the same, name it with the crs option.';
  refuseMixed(placed, 'coordinate system', ({ part }) => identityOf(part.info.crs ?? ''), remedy);
  const unplaced = files.find(({ part }) => part.info.crs === null);
  if (unplaced && placed.length > 0)
    warn(
      `${unplaced.part.name} names no coordinate system, and is taken to share that of ${placed[0].part.name}.`,
    );
  const systems = placed.map(({ part }) => part.info.crs ?? '');
  return systems.find((crs) => !crs.startsWith('EPSG:')) ?? systems.at(0) ?? null;
}
